package export

import (
	"context"
	"errors"
	"fmt"

	"github.com/riverqueue/river"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/models"
)

const (
	isPending = "status IN ('queued', 'running', 'rewriting')"
	// inQueue holds for the exports that the workspace's lease covers: all that are pending, but for rewrites in storage.
	inQueue = isPending + " AND (status <> 'rewriting' OR NOT stored)"
)

// queueArgs works through a workspace's exports. One lease for them all keeps to one running export a workspace.
type queueArgs struct {
	WorkspaceID int64 `json:"workspace_id"`
}

func (queueArgs) Kind() string { return "export.run" }

func (queueArgs) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: jobs.QueueExport} }

func (a queueArgs) lease() string { return fmt.Sprint("exports/", a.WorkspaceID) }

// rewriteArgs is not in the export queue, where an erasure would have to wait behind long exports.
type rewriteArgs struct {
	WorkspaceID int64 `json:"workspace_id"`
	ExportID    int64 `json:"export_id"`
}

func (rewriteArgs) Kind() string { return "export.rewrite" }

func (a rewriteArgs) lease() string { return fmt.Sprint("export-rewrite/", a.ExportID) }

func (s *Service) workQueue(ctx context.Context, job *river.Job[queueArgs]) error {
	return s.workThrough(ctx, job.Args.WorkspaceID, job.Args.lease(), inQueue)
}

func (s *Service) workRewrite(ctx context.Context, job *river.Job[rewriteArgs]) error {
	return s.rewrite(ctx, job.Args)
}

func (s *Service) rewrite(ctx context.Context, args rewriteArgs) error {
	return s.workThrough(ctx, args.WorkspaceID, args.lease(), fmt.Sprintf("stored AND status = 'rewriting' AND id = %d", args.ExportID))
}

// workThrough makes attempts until no export that meets the condition is due. It looks again after each
// release of the lease, so that a job which found the lease held and gave up leaves nothing undone.
func (s *Service) workThrough(ctx context.Context, workspaceID int64, leaseName, condition string) error {
	workspace, err := s.Workspace(ctx, workspaceID)
	for err == nil {
		var due []*models.Export
		err = s.DB.Gorm(ctx).Where("workspace_id = ? AND retry_at <= ? AND (expires_at IS NULL OR expires_at > ?)", workspaceID, s.Now(), s.Now()).
			Where(condition).Order("status = 'queued', id").Limit(1).Find(&due).Error
		if err != nil || len(due) == 0 {
			break
		}
		err = s.Jobs.WithLease(ctx, leaseName, func(ctx context.Context, lease *jobs.Lease) error {
			return s.work(ctx, &attempt{Service: s, lease: lease, workspace: workspace, shelf: storage{s.Blobs}, export: due[0]})
		})
	}
	return err
}

// work returns only the failures that the export's row does not tell of. The sweep starts the retries.
func (s *Service) work(ctx context.Context, a *attempt) error {
	if !a.export.Stored {
		return s.endAbandoned(ctx, a.lease, a.workspace.ID)
	}
	err := a.run(ctx)
	if ctx.Err() == nil && (a.recorded || errors.Is(err, errCalledOff)) {
		return nil
	}
	return err
}

// endAbandoned fails the exports of commands that died: a live command would hold the workspace's lease.
// The drafts of workers that died are discarded too.
func (s *Service) endAbandoned(ctx context.Context, lease *jobs.Lease, workspaceID int64) error {
	defer s.tidy(ctx, workspaceID)
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := lease.Fence(tx); err != nil {
			return err
		}
		var abandoned []*models.Export
		err := tx.Clauses(forUpdate).Where("workspace_id = ?", workspaceID).Where(inQueue).Order("id").Find(&abandoned).Error
		for _, e := range abandoned {
			if e.Stored {
				err = errors.Join(err, discard(tx, e, fileDraft))
			} else {
				err = errors.Join(err, s.end(tx, e, models.ExportFailed, "The command stopped before the file was whole."))
			}
		}
		return err
	})
}

// resume finds the exports whose worker died, or whose retry is due.
func (s *Service) resume(ctx context.Context) error {
	var due []*models.Export
	err := s.DB.Gorm(ctx).Select("id", "workspace_id", "status", "stored").Where("retry_at <= ? AND "+isPending, s.Now()).Find(&due).Error
	for _, e := range due {
		if e.Status == models.ExportRewriting && e.Stored {
			args := rewriteArgs{WorkspaceID: e.WorkspaceID, ExportID: e.ID}
			err = errors.Join(err, s.Jobs.Revive(ctx, args.lease(), args))
		} else {
			args := queueArgs{WorkspaceID: e.WorkspaceID}
			err = errors.Join(err, s.Jobs.Revive(ctx, args.lease(), args))
		}
	}
	return err
}

// expire ends the exports whose time is up, and deletes every discarded file.
func (s *Service) expire(ctx context.Context) error {
	var due []*models.Export
	err := s.DB.Gorm(ctx).Select("id", "workspace_id").Find(&due, "status IN ('completed', 'rewriting') AND expires_at <= ?", s.Now()).Error
	for _, found := range due {
		err = errors.Join(err, s.DB.Transact(ctx, func(tx *database.Tx) error {
			e, err := s.lock(tx, found.WorkspaceID, found.ID)
			if err != nil || e.Status != models.ExportExpired {
				return err
			}
			return s.end(tx, e, models.ExportExpired, "")
		}))
	}
	var workspaces []int64
	err = errors.Join(err, s.DB.Gorm(ctx).Model(&exportFile{}).Where("state = ?", fileDiscarded).Distinct().Pluck("workspace_id", &workspaces).Error)
	for _, id := range workspaces {
		err = errors.Join(err, s.removeDiscarded(ctx, id))
	}
	return err
}
