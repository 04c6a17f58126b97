package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	agents     = 20
	typingTime = 20 * time.Second
	// keystroke is a quick typist's pace, and reading the pause before the next search.
	keystroke = 250 * time.Millisecond
	reading   = 3 * time.Second
	// loadImport is more users than can be imported while the agents type.
	loadImport = 300_000
)

func (r *rig) measureLoad(ctx context.Context) error {
	path, err := r.writePeople(100*million+r.present, min(loadImport, r.users))
	if err != nil {
		return err
	}
	alone, err := r.typeSearches(ctx)
	if err != nil {
		return err
	}

	bulk, bulkCtx := errgroup.WithContext(ctx)
	typed := make(chan struct{})
	bulk.Go(func() error {
		_, err := r.importFile(bulkCtx, path, "created", min(loadImport, r.users))
		return err
	})
	bulk.Go(func() error {
		for {
			select {
			case <-typed:
				return nil
			default:
			}
			if _, err := r.storeExport(bulkCtx, `{"format":"ndjson"}`); err != nil {
				return err
			}
		}
	})
	time.Sleep(reading) // By now both are under way.
	busy, err := r.typeSearches(ctx)
	close(typed)
	if err := errors.Join(err, bulk.Wait(), os.Remove(path)); err != nil {
		return err
	}
	reportRatio("search p95 of 20 agents typing during an export and an import, against the same alone", busy, alone, 4)
	return r.deleteExports(ctx)
}

// typeSearches has each agent type names and emails, fetching the page at each keystroke. It returns the 95th percentile.
func (r *rig) typeSearches(ctx context.Context) (time.Duration, error) {
	times := make([][]time.Duration, agents)
	typists, ctx := errgroup.WithContext(ctx)
	end := time.Now().Add(typingTime)
	for agent := range agents {
		typists.Go(func() error {
			random := rand.New(rand.NewPCG(uint64(agent), 1)) //nolint:gosec // Both runs must type the same.
			time.Sleep(time.Duration(random.Int64N(int64(reading))))
			for ; time.Now().Before(end); time.Sleep(reading) {
				person := someone(random.IntN(r.users))
				text := []rune([]string{person.Name, person.Email}[random.IntN(2)])
				for length := 1; length <= min(len(text), 12) && time.Now().Before(end); length++ {
					took, err := timed(func() error {
						_, err := r.get(ctx, searchURL(string(text[:length])))
						return err
					})
					if err != nil {
						return err
					}
					times[agent] = append(times[agent], took)
					time.Sleep(keystroke - took)
				}
			}
			return nil
		})
	}
	if err := typists.Wait(); err != nil {
		return 0, err
	}
	return percentile(slices.Concat(times...), 95), nil
}
