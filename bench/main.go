// Command bench drives the real binary on made-up people, and measures each figure beside its baseline
// on the same database. It prints a Markdown table, and fails if any output is wrong. It needs Linux, for /proc.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
)

type step struct {
	name string
	run  func(*rig, context.Context) error
}

// The steps that change the data come last.
var steps = []step{
	{"import", (*rig).measureImport},
	{"export", (*rig).measureExports},
	{"search", (*rig).measureSearch},
	{"paging", (*rig).measurePaging},
	{"load", (*rig).measureLoad},
	{"erasure", (*rig).measureErasure},
}

func main() {
	r := &rig{}
	flag.StringVar(&r.binary, "binary", "bin/userdesk", "the `program` to measure")
	flag.IntVar(&r.users, "users", 1_000_000, "how many users to import, 20,000 or more")
	flag.StringVar(&r.dir, "dir", "", "a `folder` whose data is kept for further runs (default: a temporary one)")
	only := flag.String("only", "import,export,search,paging,load,erasure", "the `steps` to run; without import, -dir must have the users already")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := r.run(ctx, strings.Split(*only, ","))
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func (r *rig) run(ctx context.Context, only []string) (err error) {
	if r.users < 2*erasedUsers {
		return fmt.Errorf("-users must be at least %d", 2*erasedUsers)
	}
	defer func() { err = errors.Join(err, r.close()) }()
	if err := r.open(ctx); err != nil {
		return err
	}
	fmt.Println("| work | measured | baseline | ratio | target | |\n|---|--:|--:|--:|---|---|")
	for _, s := range steps {
		if !slices.Contains(only, s.name) {
			continue
		}
		if err := r.settle(ctx); err != nil {
			return err
		}
		if err := s.run(r, ctx); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}
