package importer

import (
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"slices"

	"userdesk/internal/database"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/importer/reader"
	"userdesk/models"
)

// importFile reads the whole file once before it writes anything, so that a fault
// of the file as a whole, or a doubt about its dates, never leaves half an import.
func (w *worker) importFile(ctx context.Context) error {
	file, err := w.Blobs.Open(ctx, uploadKey(w.imp.ID))
	if err != nil {
		return err
	}
	defer file.Close()

	// Batches notice a cancellation by themselves, but reading has none.
	reading, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	defer w.watch(ctx, w.workspace, w.imp.ID, func(imp *Import) {
		if imp.Ended() {
			stop(errMovedOn)
		}
	})()
	if err = w.readAndWrite(ctx, reading, file); err != nil && errors.Is(context.Cause(reading), errMovedOn) {
		return errMovedOn
	}
	return err
}

func (w *worker) readAndWrite(ctx, reading context.Context, file reader.File) error {
	if !w.imp.surveyed() {
		err := w.update(ctx, func(_ *database.Tx, imp *Import) error {
			imp.Status = models.ImportReading
			return nil
		})
		if err != nil {
			return err
		}
	}
	rows, err := reader.Open(reading, file, w.imp.Options.Encoding)
	if errors.Is(err, reader.ErrEmpty) && (file.Size() == 0 || mayBeEmpty(w.imp.FileName)) {
		rows, err = &reader.Reader{Detection: reader.Detection{Format: reader.NDJSON}}, nil
	}
	if err != nil {
		return err
	}
	if !w.imp.surveyed() {
		if err := w.survey(ctx, rows); err != nil || w.imp.Status == models.ImportReady {
			return err
		}
	}
	if err := w.begin(ctx); err != nil {
		return err
	}
	return w.writeAll(ctx, rows.Rows(), w.origin())
}

func (w *worker) survey(ctx context.Context, file *reader.Reader) error {
	var survey mapping.Survey
	var total int64
	for row, err := range file.Rows() {
		if err != nil {
			return err
		}
		if total++; row.Problem == "" {
			survey.Observe(file.Columns(), row.Cells)
		}
	}
	survey.Observe(file.Columns(), nil)
	return w.update(ctx, func(tx *database.Tx, imp *Import) error {
		imp.Detection, imp.Profiles, imp.TotalRows, imp.Import.Format = file.Detection, survey.Profiles, total, string(file.Format)
		automatic, err := Options{}.plan(imp.Profiles, imp.CreatedAt)
		if err != nil {
			return err
		}
		imp.Source = automatic.Source
		if err := w.recall(tx, imp); err != nil {
			return err
		}
		if chosen, err := imp.Options.plan(imp.Profiles, imp.CreatedAt); err == nil {
			imp.Warnings = slices.Concat(imp.Warnings, survey.Warnings(chosen))
		}
		if !imp.Attended {
			return nil
		}
		// Whoever attends it can mend the mapping, so that is no failure.
		if problem := checkPlan(imp, imp.Mode, imp.Options); problem != nil {
			imp.Mode, imp.Options.Mapping, imp.Failure = models.ImportInspect, nil, problem.Error()
		}
		if imp.Mode == models.ImportInspect {
			imp.Status = models.ImportReady
		}
		return nil
	})
}

// begin starts or resumes the writing. A dry run starts afresh, as what it had rehearsed is gone.
func (w *worker) begin(ctx context.Context) error {
	if err := checkPlan(w.imp, w.imp.Mode, w.imp.Options); err != nil {
		return err
	}
	return w.update(ctx, func(tx *database.Tx, imp *Import) error {
		if now := w.Now(); imp.Status != models.ImportRunning {
			imp.Status, imp.StartedAt = models.ImportRunning, &now
		}
		if !imp.DryRun() {
			return w.remember(tx, imp)
		}
		imp.Counts = models.ImportCounts{}
		return deleteRejections(tx.DB, imp.ID)
	})
}

// origin is the same for any two imports that read the same content in the same way.
func (w *worker) origin() int64 {
	parts := []string{string(w.imp.Content), w.imp.Encoding, w.imp.Options.DateOrder}
	for _, column := range w.imp.Plan.Columns {
		parts = append(parts, column.Target)
	}
	return int64(binary.BigEndian.Uint64(w.Keyring.Hash("import origin", parts...)) | 1)
}

// rowStream is the rows of a file or of a connected system.
type rowStream = iter.Seq2[reader.Row, error]
