package importer

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/internal/pause"
	"userdesk/models"
)

const (
	// maxAttempts rides out about two minutes without storage or database.
	maxAttempts = 4
	pollEvery   = 200 * time.Millisecond
)

type importJob struct {
	WorkspaceID int64 `json:"workspace_id"`
	ImportID    int64 `json:"import_id"`
}

func (importJob) Kind() string { return "import" }

func (importJob) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: jobs.QueueImport, MaxAttempts: maxAttempts}
}

func (s *Service) workJob(ctx context.Context, job *river.Job[importJob]) error {
	workspace, err := s.Workspace(ctx, job.Args.WorkspaceID)
	if err != nil {
		return err
	}
	err = s.work(ctx, workspace, job.Args.ImportID, job.Attempt >= maxAttempts)
	if errors.Is(err, jobs.ErrLeaseHeld) && job.CreatedAt.After(time.Now().Add(-5*time.Second)) {
		// The worker that made the import ready may be about to let go of it.
		return river.JobSnooze(pollEvery)
	}
	return err
}

// work takes an import as far as it was asked to go. A failure that may pass is returned, unless this is the last try.
func (s *Service) work(ctx context.Context, workspace *models.Workspace, id int64, lastTry bool) error {
	return s.Jobs.WithLease(ctx, leaseName(id), func(ctx context.Context, lease *jobs.Lease) error {
		w := &worker{Service: s, lease: lease, workspace: workspace}
		var err error
		if w.imp, err = s.Get(ctx, workspace, id); err != nil || !w.imp.Active() {
			return err
		}
		if w.imp.SystemID != nil {
			err = errFeedInterrupted
		} else if w.imp.Status != models.ImportUploading {
			err = w.importFile(ctx)
		}
		if errors.Is(err, blob.ErrNotFound) {
			err = models.Errorf(models.KindGone, "The uploaded file is no longer in storage. Upload it again.")
		}
		mayPass := models.IsKind(err, models.KindInternal) || (models.IsKind(err, models.KindUnavailable) && !errors.Is(err, blob.ErrDamaged))
		if err != nil && !errors.Is(err, errMovedOn) && ctx.Err() == nil && (lastTry || !mayPass) {
			err = w.fail(ctx, err)
		}
		if errors.Is(err, errMovedOn) {
			return nil
		}
		return err
	})
}

// worker holds the lease on one import.
type worker struct {
	*Service
	lease     *jobs.Lease
	workspace *models.Workspace
	imp       *Import
}

func (w *worker) update(ctx context.Context, edit func(*database.Tx, *Import) error) error {
	imp, err := w.advance(ctx, w.lease, w.imp, edit)
	if err == nil {
		w.imp = imp
	}
	return err
}

func (w *worker) author() models.Caller {
	return models.Caller{Workspace: w.workspace, Actor: w.imp.Author}
}

func (w *worker) fail(ctx context.Context, cause error) error {
	message := models.AsError(cause).Message
	if models.IsKind(cause, models.KindInternal) {
		w.Log.WarnContext(ctx, "import failed", "import", w.imp.ID, "cause", database.SafeCause(cause))
		message = "The import stopped on our side: " + database.SafeCause(cause) + "."
	}
	return w.update(ctx, func(tx *database.Tx, imp *Import) error {
		w.end(imp, models.ImportFailed)
		imp.Failure = message
		return w.record(tx, w.author(), "import.failed", imp)
	})
}

func (w *worker) complete(ctx context.Context) error {
	return w.update(ctx, func(tx *database.Tx, imp *Import) error {
		if imp.TotalRows = imp.Counts.Rows(); imp.DryRun() && imp.Attended {
			imp.Status = models.ImportReady
			return nil
		}
		if w.end(imp, models.ImportCompleted); imp.DryRun() {
			return nil
		}
		return w.record(tx, w.author(), "import.completed", imp)
	})
}

// watch shows the import to look at intervals, until the function that it returns is called.
func (s *Service) watch(ctx context.Context, workspace *models.Workspace, id int64, look func(*Import)) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for pause.For(ctx, pollEvery) == nil {
			var row models.Import
			// Not under ctx: cancelling a query costs its connection.
			if s.DB.Gorm(context.WithoutCancel(ctx)).Omit("details").Take(&row, "id = ? AND workspace_id = ?", id, workspace.ID).Error == nil {
				look(&Import{Import: row})
			}
		}
	}()
	return func() {
		cancel()
		<-done
	}
}
