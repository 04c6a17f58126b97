package demo

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Seed writes the first count people through the write path, reporting how many are done. Run again, it changes nothing.
// It returns how many of them the workspace now has, which is fewer only if some were erased there.
func (p People) Seed(ctx context.Context, users *directory.Service, caller models.Caller, count int, progress func(done int)) (int, error) {
	work, workCtx := errgroup.WithContext(ctx)
	batches := make(chan []*fields.Patch, 1)
	work.Go(func() error {
		defer close(batches)
		for first := 0; first < count; first += directory.MaxBatch {
			batch, err := p.patches(first, min(count, first+directory.MaxBatch))
			if err != nil {
				return err
			}
			select {
			case batches <- batch:
			case <-workCtx.Done():
				return workCtx.Err()
			}
		}
		return nil
	})
	done, present := 0, 0
	work.Go(func() error {
		return users.Bulk(workCtx, func(wrote func(int)) error {
			for batch := range batches {
				results, err := users.Write(workCtx, caller, batch...)
				if err != nil {
					return err
				}
				for _, result := range results {
					if result.User != nil {
						present++
					}
				}
				done += len(batch)
				wrote(len(batch))
				progress(done)
			}
			return nil
		})
	})
	err := work.Wait()
	return present, err
}

func (p People) patches(first, end int) ([]*fields.Patch, error) {
	var patches []*fields.Patch
	var record []byte
	for n := first; n < end; n++ {
		record = p.AppendRecord(record[:0], n)
		patch, err := fields.ParseRecord(record)
		if err != nil {
			return nil, fmt.Errorf("made-up person %d: %w", n, err)
		}
		patches = append(patches, patch)
	}
	return patches, nil
}
