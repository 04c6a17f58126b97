package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"userdesk/internal/database"
	"userdesk/internal/importer/reader"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// errMovedOn means that the import was cancelled, or is otherwise no longer as the worker found it.
var errMovedOn = errors.New("the import has moved on")

// change locks an import, lets edit change it, and stores it. A worker passes its lease.
// An import that edit ends loses its samples and its upload.
func (s *Service) change(ctx context.Context, lease *jobs.Lease, workspaceID, id int64, edit func(*database.Tx, *Import) error) (imp *Import, err error) {
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		if lease != nil {
			if err := lease.Fence(tx); err != nil {
				return err
			}
		}
		var row models.Import
		if err := tx.Clauses(clause.Locking{Strength: "NO KEY UPDATE"}).Take(&row, "id = ? AND workspace_id = ?", id, workspaceID).Error; err != nil {
			return database.OrNotFound(err, "import")
		}
		if imp, err = s.open(&row); err != nil {
			return err
		}
		if err := edit(tx, imp); err != nil {
			return err
		}
		if imp.RemovedBy == models.RemovedByErasure {
			imp.Sealed, imp.Digest = nil, nil
		} else if imp.Sealed, err = s.Keyring.SealJSON(detailsPurpose, imp.Details); err != nil {
			return err
		}
		return tx.Select("*").Updates(&imp.Import).Error
	})
	if err != nil {
		return nil, err
	}
	if imp.Ended() && imp.HasUpload {
		// If storage is down, the sweep deletes it later.
		imp.HasUpload = s.deleteUpload(ctx, id) != nil
	}
	return s.open(&imp.Import)
}

// advance is change for a worker, who expects the import to be as it was.
func (s *Service) advance(ctx context.Context, lease *jobs.Lease, was *Import, edit func(*database.Tx, *Import) error) (*Import, error) {
	return s.change(ctx, lease, was.WorkspaceID, was.ID, func(tx *database.Tx, imp *Import) error {
		if imp.Status != was.Status {
			return errMovedOn
		}
		return edit(tx, imp)
	})
}

func (s *Service) end(imp *Import, status models.ImportStatus) {
	now := s.Now()
	imp.Status, imp.EndedAt = status, &now
	for i := range imp.Profiles {
		imp.Profiles[i].Samples = nil
	}
}

func (s *Service) deleteUpload(ctx context.Context, id int64) error {
	if err := s.Blobs.DeletePrefix(ctx, fmt.Sprintf("imports/%d/", id)); err != nil {
		return err
	}
	return s.DB.Gorm(ctx).Exec("UPDATE imports SET has_upload = false WHERE id = ?", id).Error
}

func deleteRejections(db *gorm.DB, id int64) error {
	return db.Exec("DELETE FROM import_rejections WHERE import_id = ?", id).Error
}

// Start takes a ready import further, with new options: to a dry run, to the real run,
// or (as ImportInspect) only to show what those options give. Another encoding has the file read again.
func (s *Service) Start(ctx context.Context, caller models.Caller, id int64, mode models.ImportMode, options Options) (*Import, error) {
	if err := errors.Join(checkMode(mode), options.Check()); err != nil {
		return nil, models.AsError(err)
	}
	return s.change(ctx, nil, caller.Workspace.ID, id, func(tx *database.Tx, imp *Import) (err error) {
		if imp.Status != models.ImportReady {
			return models.Errorf(models.KindConflict, "The import is %s, so it cannot be started.", imp.Status)
		}
		if options.Encoding != imp.Options.Encoding {
			imp.Detection, imp.Profiles = reader.Detection{}, nil
		} else if err := checkPlan(imp, mode, options); err != nil {
			return err
		}
		imp.Options, imp.Mode, imp.Counts, imp.Failure = options, mode, models.ImportCounts{}, ""
		if err := deleteRejections(tx.DB, id); err != nil || (mode == models.ImportInspect && imp.surveyed()) {
			return err
		}
		imp.Status = models.ImportQueued
		if mode == models.ImportWrite {
			if err := s.record(tx, caller, "import.started", imp); err != nil {
				return err
			}
		}
		return s.Jobs.Enqueue(tx, importJob{WorkspaceID: imp.WorkspaceID, ImportID: id})
	})
}

func (i *Import) surveyed() bool { return i.Detection.Format != "" }

func checkPlan(imp *Import, mode models.ImportMode, options Options) error {
	plan, err := options.plan(imp.Profiles, imp.CreatedAt)
	if err != nil || mode == models.ImportInspect {
		return err
	}
	return plan.Check()
}

func checkMode(mode models.ImportMode) error {
	if !slices.Contains([]models.ImportMode{models.ImportInspect, models.ImportDryRun, models.ImportWrite}, mode) {
		return models.Invalid("mode", "The mode must be inspect, dry_run or write.")
	}
	return nil
}

// Cancel ends an import. What it has written stays, and its counts say how much that is. Cancelling twice is no error.
func (s *Service) Cancel(ctx context.Context, caller models.Caller, id int64) (*Import, error) {
	return s.change(ctx, nil, caller.Workspace.ID, id, func(tx *database.Tx, imp *Import) error {
		if imp.Status == models.ImportCancelled {
			return nil
		}
		if imp.Ended() {
			return models.Errorf(models.KindConflict, "The import has already %s.", imp.Status)
		}
		s.end(imp, models.ImportCancelled)
		return s.record(tx, caller, "import.cancelled", imp)
	})
}
