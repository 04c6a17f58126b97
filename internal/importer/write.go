package importer

import (
	"context"
	"errors"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/importer/reader"
	"userdesk/models"
)

// maxBatchBytes keeps memory flat when rows are large. A batch takes several times this on its way to the database.
const maxBatchBytes = 2 << 20

// batch is rows that are committed together.
type batch struct {
	rows []reader.Row
	// patches has one for each row that has no problem.
	patches []*fields.Patch
	bytes   int
}

// writeAll writes or rehearses every row after the checkpoint, and completes the import. Origin is 0 if the rows are no file.
func (w *worker) writeAll(ctx context.Context, rows rowStream, origin int64) error {
	var err error
	if w.imp.DryRun() {
		err = w.users.Rehearse(ctx, w.workspace, func(rehearsal *directory.Rehearsal) error {
			return w.eachBatch(ctx, rows, origin, func(b *batch) error {
				results, err := rehearsal.Write(b.patches)
				if err != nil {
					return err
				}
				return w.commit(ctx, b, func(*database.Tx) ([]directory.Result, error) { return results, nil })
			})
		})
	} else {
		err = w.users.Bulk(ctx, func(wrote func(int)) error {
			return w.eachBatch(ctx, rows, origin, func(b *batch) error {
				before := w.imp.Counts.Changed()
				err := w.commit(ctx, b, func(tx *database.Tx) ([]directory.Result, error) { return w.users.WriteIn(tx, w.workspace, b.patches) })
				wrote(int(w.imp.Counts.Changed() - before))
				return err
			})
		})
	}
	if err != nil {
		return err
	}
	return w.complete(ctx)
}

// eachBatch parses the next batch while use has the database work on this one.
func (w *worker) eachBatch(ctx context.Context, rows rowStream, origin int64, use func(*batch) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	batches := make(chan *batch)
	var readErr error
	go func(imp Import) {
		defer close(batches)
		defer func() {
			// River recovers a job's own goroutine only, and one odd file must not take the server down.
			if recover() != nil {
				readErr = errors.New("the reader panicked")
			}
		}()
		readErr = parse(ctx, &imp, rows, origin, batches)
	}(*w.imp)
	var err error
	for b := range batches {
		if err == nil {
			if err = use(b); err != nil {
				cancel()
			}
		}
	}
	if err != nil {
		return err
	}
	return readErr
}

func parse(ctx context.Context, imp *Import, rows rowStream, origin int64, batches chan<- *batch) error {
	b, number, done := &batch{}, int64(0), imp.Counts.Rows()
	for row, err := range rows {
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if number++; number <= done {
			continue
		}
		if row.Problem == "" {
			if patch, err := imp.Plan.Patch(row.Cells); err != nil {
				row.Problem = err.Error()
			} else {
				patch.Origin = fields.Origin{File: origin, Row: number}
				b.patches = append(b.patches, patch)
			}
		}
		if b.add(row); len(b.rows) == directory.MaxBatch || b.bytes >= maxBatchBytes {
			batches <- b
			b = &batch{}
		}
	}
	if len(b.rows) > 0 {
		batches <- b
	}
	return nil
}

func (b *batch) add(row reader.Row) {
	const cellOverhead = 8
	b.rows, b.bytes = append(b.rows, row), b.bytes+cellOverhead*(cap(row.Cells)+len(row.Extra))
	size := 0
	for _, cell := range row.Cells {
		size += len(cell.Text)
	}
	for _, cell := range row.Extra {
		size += len(cell.Text)
	}
	b.bytes += max(size, len(row.Raw))
}

// commit stores a batch's users, counts and rejected rows in one transaction, so that a kill at any moment resumes exactly.
func (w *worker) commit(ctx context.Context, b *batch, write func(*database.Tx) ([]directory.Result, error)) error {
	counts := w.imp.Counts
	err := w.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := w.lease.Fence(tx); err != nil {
			return err
		}
		results, err := write(tx)
		if err != nil {
			return err
		}
		rejected, err := w.withoutErased(tx, b.account(results, &counts), &counts)
		if err != nil {
			return err
		}
		saved := tx.Exec("UPDATE imports SET created = ?, updated = ?, unchanged = ?, suppressed = ?, rejected = ? WHERE id = ? AND status = ?",
			counts.Created, counts.Updated, counts.Unchanged, counts.Suppressed, counts.Rejected, w.imp.ID, models.ImportRunning)
		if saved.Error != nil {
			return saved.Error
		}
		if saved.RowsAffected == 0 {
			return errMovedOn
		}
		return w.saveRejections(tx, rejected)
	})
	if err == nil {
		w.imp.Counts = counts
	}
	return err
}

// account adds each row to one of the counts, and returns the rejected rows with their reasons.
func (b *batch) account(results []directory.Result, counts *models.ImportCounts) (rejected []reader.Row) {
	for _, row := range b.rows {
		outcome := directory.Rejected
		if row.Problem == "" {
			if outcome = results[0].Outcome; outcome == directory.Rejected {
				row.Problem = results[0].Err.Message
			}
			results = results[1:]
		}
		switch outcome {
		case directory.Created:
			counts.Created++
		case directory.Updated:
			counts.Updated++
		case directory.Unchanged:
			counts.Unchanged++
		case directory.Suppressed:
			counts.Suppressed++
		case directory.Rejected:
			counts.Rejected++
			rejected = append(rejected, row)
		}
	}
	return rejected
}
