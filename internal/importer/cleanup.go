package importer

import (
	"context"
	"errors"
	"time"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// leaseGrace is how long a new import is left to the process that made it, which is about to take its lease.
const leaseGrace = 5 * time.Second

// sweep resumes imports whose worker died, and deletes what is due.
func (s *Service) sweep(ctx context.Context) error {
	var rows []*models.Import
	err := s.DB.Gorm(ctx).Omit("details").Find(&rows, "ended_at IS NULL OR has_upload OR (rejected > 0 AND removed_by = '')").Error
	for _, row := range rows {
		err = errors.Join(err, s.tend(ctx, row))
	}
	return err
}

func (s *Service) tend(ctx context.Context, row *models.Import) error {
	young := s.Now().Sub(row.CreatedAt) < leaseGrace
	switch {
	case row.Active() && young:
		return nil
	case row.Status == models.ImportUploading:
		return s.discardDeadUpload(ctx, row.ID)
	case row.Active():
		return s.Jobs.Revive(ctx, leaseName(row.ID), importJob{WorkspaceID: row.WorkspaceID, ImportID: row.ID})
	case s.expired(row) && row.RemovedBy == "":
		_, err := s.remove(ctx, row, models.RemovedByAge)
		return err
	case row.Ended() && row.HasUpload:
		return s.deleteUpload(ctx, row.ID)
	}
	return nil
}

func (s *Service) discardDeadUpload(ctx context.Context, id int64) error {
	err := s.Jobs.WithLease(ctx, leaseName(id), func(ctx context.Context, _ *jobs.Lease) error {
		var uploading bool
		if err := s.DB.Gorm(ctx).Raw("SELECT EXISTS (SELECT FROM imports WHERE id = ? AND status = ?)", id, models.ImportUploading).Scan(&uploading).Error; err != nil || !uploading {
			return err
		}
		return s.discardUpload(ctx, id)
	})
	if errors.Is(err, jobs.ErrLeaseHeld) {
		return nil
	}
	return err
}

// ExpiresAt is when a waiting upload, or the rejected rows of an ended import, are deleted.
func ExpiresAt(imp *models.Import) time.Time {
	if imp.Ended() {
		return imp.EndedAt.Add(KeptFor)
	}
	return imp.CreatedAt.Add(KeptFor)
}

func (s *Service) expired(imp *models.Import) bool { return !s.Now().Before(ExpiresAt(imp)) }

// remove deletes the upload and the rejected rows of an import, and cancels it if it was waiting. One at work is left alone.
func (s *Service) remove(ctx context.Context, row *models.Import, why models.ImportRemoval) (atWork bool, err error) {
	imp, err := s.change(ctx, nil, row.WorkspaceID, row.ID, func(tx *database.Tx, imp *Import) error {
		if imp.Active() && imp.Status != models.ImportUploading {
			return errMovedOn
		}
		if !imp.Ended() {
			s.end(imp, models.ImportCancelled)
		}
		if imp.RemovedBy != models.RemovedByErasure {
			imp.RemovedBy = why
		}
		return deleteRejections(tx.DB, imp.ID)
	})
	switch {
	case errors.Is(err, errMovedOn):
		return true, nil
	case models.IsKind(err, models.KindNotFound):
		return false, nil // An upload that failed meanwhile, and removed itself.
	case err == nil && imp.HasUpload:
		return false, s.deleteUpload(ctx, imp.ID)
	}
	return false, err
}

// Forget is for an erasure. From every import created up to erasedAt it deletes all that could be personal: upload, rejected
// rows, file name, headers, samples and messages. It returns the ids of those that it left because they are at work;
// call it again until there are none. Later imports never count, as the suppression list already binds them.
func (s *Service) Forget(ctx context.Context, workspace *models.Workspace, erasedAt time.Time) (running []int64, err error) {
	var rows []*models.Import
	err = s.DB.Gorm(ctx).Omit("details").Order("id").
		Find(&rows, "workspace_id = ? AND created_at <= ? AND (removed_by <> ? OR has_upload)", workspace.ID, erasedAt, models.RemovedByErasure).Error
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		atWork, err := s.remove(ctx, row, models.RemovedByErasure)
		if err != nil {
			return nil, err
		}
		if atWork {
			running = append(running, row.ID)
		}
	}
	return running, s.DB.Gorm(ctx).Exec("DELETE FROM import_mappings WHERE workspace_id = ? AND has_custom_names", workspace.ID).Error
}
