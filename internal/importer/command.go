package importer

import (
	"context"
	"errors"

	"userdesk/internal/jobs"
	"userdesk/internal/pause"
	"userdesk/models"
)

// Observer is told how a command's import is going. Either function may be nil.
type Observer struct {
	// Waiting is called once if an earlier run of the same upload has not ended.
	Waiting  func()
	Progress func(*Import)
}

// ImportNow stores an upload and runs it in this process. If an earlier run of the same content
// and options died halfway, that one is resumed instead, so that the counts cover the whole file.
func (s *Service) ImportNow(ctx context.Context, caller models.Caller, upload Upload, observer Observer) (*Import, error) {
	imp, err := s.create(ctx, caller, upload, false)
	if err != nil {
		return nil, err
	}
	id := imp.ID
	if upload.Mode == models.ImportWrite {
		if id, err = s.adoptTwin(ctx, imp, observer.Waiting); err != nil {
			return nil, err
		}
	}
	return s.Run(ctx, caller.Workspace, id, observer.Progress)
}

// adoptTwin returns the id to run: that of a dead run of the same upload, in whose favour imp is deleted, or else imp's.
// A twin whose lease is alive is waited for, as only time tells a slow worker from a killed one.
func (s *Service) adoptTwin(ctx context.Context, imp *Import, waiting func()) (id int64, err error) {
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
			if waiting != nil {
				waiting()
				waiting = nil
			}
			if err := pause.For(ctx, pollEvery); err != nil {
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
		if err := pause.For(ctx, pollEvery); err != nil {
			return nil, err
		}
	}
}
