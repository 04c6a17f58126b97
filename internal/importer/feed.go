package importer

import (
	"context"
	"errors"
	"iter"
	"time"

	"userdesk/internal/database"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/importer/reader"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// feedFormat is the format of an import that has no file.
const feedFormat = "database"

// The first rows of a feed stand in for the pass over a whole file.
const (
	feedSampleRows  = 200
	feedSampleBytes = 4 << 20
)

var errFeedInterrupted = models.Errorf(models.KindGone, "The run was interrupted. What it wrote stays, and the next run reads the rest.")

// Feed is rows from a connected system.
type Feed struct {
	SystemID int64
	Name     string
	Options  Options
	// Open starts the reading. Each row must be a slice of its own. A *models.Error gives the import its message.
	Open func(context.Context) (columns []string, rows iter.Seq2[[]mapping.Cell, error], err error)
}

// Preview returns how columns would be mapped, with the rows as samples.
func Preview(columns []string, rows [][]mapping.Cell, options Options) (*mapping.Plan, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	return options.plan(profilesOf(columns, rows), time.Now())
}

func profilesOf(columns []string, rows [][]mapping.Cell) []mapping.Profile {
	var survey mapping.Survey
	survey.Observe(columns, nil)
	for _, row := range rows {
		survey.Observe(columns, row)
	}
	return survey.Profiles
}

// RunFeed writes a feed here and now, as an import like any other. One that fails is returned together with its cause.
// A feed cannot be resumed: if this process dies, the import ends as failed.
func (s *Service) RunFeed(ctx context.Context, caller models.Caller, feed Feed) (*Import, error) {
	if err := feed.Options.Check(); err != nil {
		return nil, err
	}
	sealed, err := s.Keyring.SealJSON(detailsPurpose, Details{FileName: mapping.Shorten(feed.Name), Options: feed.Options})
	if err != nil {
		return nil, err
	}
	now := s.Now()
	w := &worker{Service: s, workspace: caller.Workspace, imp: &Import{Import: models.Import{
		WorkspaceID: caller.Workspace.ID, Author: caller.Actor, SystemID: &feed.SystemID, Status: models.ImportRunning, Mode: models.ImportWrite,
		Format: feedFormat, StartedAt: &now, Sealed: sealed,
	}}}
	if err := s.DB.Gorm(ctx).Create(&w.imp.Import).Error; err != nil {
		return nil, err
	}
	cause := s.Jobs.WithLease(ctx, leaseName(w.imp.ID), func(ctx context.Context, lease *jobs.Lease) error {
		w.lease = lease
		cause := w.importFeed(ctx, feed)
		if cause == nil || errors.Is(cause, errMovedOn) {
			return nil
		}
		shown := cause
		if ctx.Err() != nil {
			shown = errFeedInterrupted
		}
		// If even this fails, the sweep ends the import.
		_ = w.fail(context.WithoutCancel(ctx), shown)
		return cause
	})
	imp, err := s.Get(context.WithoutCancel(ctx), caller.Workspace, w.imp.ID)
	return imp, errors.Join(cause, err)
}

func (w *worker) importFeed(ctx context.Context, feed Feed) error {
	columns, rows, err := feed.Open(ctx)
	if err != nil {
		return err
	}
	next, release := iter.Pull2(rows)
	defer release()
	var samples [][]mapping.Cell
	for sampled := (&batch{}); len(samples) < feedSampleRows && sampled.bytes < feedSampleBytes; {
		cells, err, more := next()
		if err != nil {
			return err
		}
		if !more {
			break
		}
		samples = append(samples, cells)
		sampled.add(reader.Row{Cells: cells})
	}
	err = w.update(ctx, func(_ *database.Tx, imp *Import) error {
		imp.Profiles = profilesOf(columns, samples)
		return nil
	})
	if err != nil {
		return err
	}
	if err := checkPlan(w.imp, w.imp.Mode, w.imp.Options); err != nil {
		return err
	}
	return w.writeAll(ctx, func(yield func(reader.Row, error) bool) {
		for line := int64(1); ; line++ {
			row, more := reader.Row{Line: line}, true
			var err error
			if len(samples) > 0 {
				row.Cells, samples = samples[0], samples[1:]
			} else {
				row.Cells, err, more = next()
			}
			if row.Cells = row.Cells[:min(len(row.Cells), len(columns))]; !more || !yield(row, err) {
				return
			}
		}
	}, 0)
}
