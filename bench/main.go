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

	"github.com/dustin/go-humanize"
)

type step struct {
	name string
	run  func(*rig, context.Context) error
	// grows is set for the steps that are run again past a million users.
	grows bool
}

// The steps that change the data come last.
var steps = []step{
	{"import", (*rig).measureImport, true},
	{"export", (*rig).measureExports, true},
	{"search", (*rig).measureSearch, true},
	{"paging", (*rig).measurePaging, false},
	{"workbook", (*rig).measureWorkbookImport, false},
	{"erasure", (*rig).measureErasure, false},
	{"load", (*rig).measureLoad, false},
}

func main() {
	r := &rig{}
	flag.StringVar(&r.binary, "binary", "bin/userdesk", "the `program` to measure")
	users := flag.Int("users", million, "how many users to import, 20,000 or more")
	flag.StringVar(&r.dir, "dir", "", "a `folder` whose data is kept for further runs (default: a temporary one)")
	only := flag.String("only", "import,export,search,paging,workbook,erasure,load", "the `steps` to run; without import, -dir must have the users already")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := r.run(ctx, *users, strings.Split(*only, ","))
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

// run measures all at up to a million users, unless the folder is past that, and then what grows at the full number.
func (r *rig) run(ctx context.Context, users int, only []string) (err error) {
	if users < 2*erasedUsers {
		return fmt.Errorf("-users must be at least %d", 2*erasedUsers)
	}
	defer func() { err = errors.Join(err, r.close()) }()
	if err := r.open(ctx); err != nil {
		return err
	}
	chosen := slices.DeleteFunc(slices.Clone(steps), func(s step) bool { return !slices.Contains(only, s.name) })
	if users <= million || len(r.perRow) == 0 {
		if err := r.runSteps(ctx, min(users, million), chosen); err != nil || users <= million {
			return err
		}
	}
	return r.runSteps(ctx, users, slices.DeleteFunc(chosen, func(s step) bool { return !s.grows }))
}

func (r *rig) runSteps(ctx context.Context, users int, chosen []step) error {
	r.users = users
	fmt.Printf("\n| work, at %s users | measured | baseline | ratio | target | |\n|---|--:|--:|--:|---|---|\n", humanize.Comma(int64(users)))
	for _, s := range chosen {
		if err := r.settle(ctx); err != nil {
			return err
		}
		if err := s.run(r, ctx); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}
