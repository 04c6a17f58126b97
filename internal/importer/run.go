package importer

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/internal/jobs"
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

// Run does an import's work in this process, or waits for the worker that has it, and returns it as it then stands.
// If there is a progress function, it is shown the import a few times a second.
func (s *Service) Run(ctx context.Context, workspace *models.Workspace, id int64, progress func(*Import)) (*Import, error) {
	if progress != nil {
		defer s.watch(ctx, workspace, id, progress)()
	}
	for {
		err := s.work(ctx, workspace, id, false)
		if err != nil && !errors.Is(err, jobs.ErrLeaseHeld) && !errors.Is(err, jobs.ErrLeaseLost) {
			return nil, err
		}
		if imp, err := s.Get(ctx, workspace, id); err != nil || !imp.Active() {
			return imp, err
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
	}
}

// watch shows the import to look at intervals, until the function that it returns is called.
func (s *Service) watch(ctx context.Context, workspace *models.Workspace, id int64, look func(*Import)) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for pause(ctx) == nil {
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

func pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pollEvery):
		return nil
	}
}

// ImportNow stores an upload and runs it in this process. If an earlier run of the same content
// and options died halfway, that one is resumed instead, so that the counts cover the whole file.
func (s *Service) ImportNow(ctx context.Context, caller models.Caller, upload Upload, progress func(*Import)) (imp *Import, resumed bool, err error) {
	if imp, err = s.create(ctx, caller, upload, false); err != nil {
		return nil, false, err
	}
	id := imp.ID
	if upload.Mode == models.ImportWrite {
		if id, err = s.adoptTwin(ctx, imp); err != nil {
			return nil, false, err
		}
	}
	resumed = id != imp.ID
	imp, err = s.Run(ctx, caller.Workspace, id, progress)
	return imp, resumed, err
}

// adoptTwin returns the id to run: that of a dead run of the same upload, in whose favour imp is deleted, or else imp's.
// A twin whose lease is alive is waited for, as only time tells a slow worker from a killed one.
func (s *Service) adoptTwin(ctx context.Context, imp *Import) (id int64, err error) {
	id = imp.ID
	err = s.Jobs.WithLease(ctx, leaseName(imp.ID), func(ctx context.Context, _ *jobs.Lease) error {
		for {
			var twin struct {
				ID    int64
				Alive bool
			}
			err := s.DB.Gorm(ctx).Raw(`SELECT id, EXISTS (SELECT FROM leases WHERE name = 'import:' || imports.id AND expires_at > now()) AS alive
				FROM imports WHERE workspace_id = ? AND digest = ? AND id < ? AND mode = ? AND NOT attended AND status IN ? ORDER BY id LIMIT 1`,
				imp.WorkspaceID, imp.Digest, imp.ID, models.ImportWrite, []models.ImportStatus{models.ImportReading, models.ImportRunning}).Scan(&twin).Error
			if err != nil || twin.ID == 0 {
				return err
			}
			if !twin.Alive {
				id = twin.ID
				return s.discardTwin(ctx, imp)
			}
			if err := pause(ctx); err != nil {
				return err
			}
		}
	})
	if errors.Is(err, jobs.ErrLeaseHeld) {
		return imp.ID, nil // A server's sweep has given it to a worker.
	}
	return id, err
}

func (s *Service) discardTwin(ctx context.Context, imp *Import) error {
	if err := s.DB.Gorm(ctx).Exec("UPDATE imports SET status = ? WHERE id = ? AND status = ?", models.ImportUploading, imp.ID, models.ImportQueued).Error; err != nil {
		return err
	}
	return s.discardUpload(ctx, imp.ID)
}
