package privacy

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// maxAttempts spreads over about half a minute, after which a person should hear of the trouble.
const maxAttempts = 4

// erasureJob moves on all of a workspace's erasures that can move. It needs no lease, so a crash delays nothing.
type erasureJob struct {
	WorkspaceID int64 `json:"workspace_id"`
}

func (erasureJob) Kind() string { return "erasures" }

// InsertOpts leaves trying again to the sweep.
func (erasureJob) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: jobs.QueueErasure, MaxAttempts: 1}
}

// isDue picks the requests that a worker should look at, at @now.
const isDue = "closed_at IS NULL AND (retry_at IS NULL OR retry_at <= @now) AND " +
	"(status = 'running' AND NOT (settled AND steps = 'open') OR run_at <= @now AND " + mayStart + ")"

// wake sets a worker on requests of one kind and start, if their time has come.
func (s *Service) wake(tx *database.Tx, requests ...*models.Request) error {
	switch first := requests[0]; {
	case !first.Open() || first.Status == models.RequestFailed || first.RunAt.After(s.Now()):
		return nil
	case first.Type == models.RequestErasure:
		return s.Jobs.Enqueue(tx, erasureJob{first.WorkspaceID})
	default:
		return s.Jobs.Enqueue(tx, pluck(requests, func(r *models.Request) river.JobArgs { return packageJob{r.WorkspaceID, r.ID} })...)
	}
}

// wakeDue finds what fell due, also while no server ran, and what a crash left half done.
func (s *Service) wakeDue(ctx context.Context) error {
	const packagesAtOnce = 20
	var due []packageJob
	err := s.DB.Gorm(ctx).Raw(`SELECT DISTINCT workspace_id, 0 AS request_id FROM requests WHERE type = 'erasure' AND `+isDue+`
		UNION ALL (SELECT workspace_id, id FROM requests WHERE type = 'access' AND `+isDue+` ORDER BY id LIMIT @limit)`,
		sql.Named("now", s.Now()), sql.Named("limit", packagesAtOnce)).Scan(&due).Error
	for _, job := range due {
		if job.RequestID == 0 {
			err = errors.Join(err, s.Jobs.Revive(ctx, "", erasureJob{job.WorkspaceID}))
		} else {
			err = errors.Join(err, s.Jobs.Revive(ctx, job.lease(), job))
		}
	}
	return err
}

func (s *Service) workErasures(ctx context.Context, job *river.Job[erasureJob]) error {
	workspace, err := s.Workspace(ctx, job.Args.WorkspaceID)
	if err != nil {
		return err
	}
	return s.RunErasures(ctx, workspace)
}

// RunErasures does here and now what a worker would: it starts each erasure that is due, and completes each that can be.
func (s *Service) RunErasures(ctx context.Context, workspace *models.Workspace) error {
	for _, half := range []struct {
		status models.RequestStatus
		run    func(context.Context, *models.Workspace, []int64) error
	}{{models.RequestScheduled, s.start}, {models.RequestRunning, s.finish}} {
		var due []int64
		err := requestsOf(s.DB.Gorm(ctx), workspace).Where("type = 'erasure' AND status = ?", half.status).
			Where(isDue, sql.Named("now", s.Now())).Order("id").Pluck("id", &due).Error
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(due, MaxIdentifiers) {
			if err := half.run(ctx, workspace, batch); err != nil {
				return err
			}
		}
	}
	return nil
}

// isolating runs work on a batch in one transaction. If that fails it halves the batch,
// until the requests at fault stand alone and only they are set back.
func (s *Service) isolating(ctx context.Context, workspace *models.Workspace, ids []int64, work func(*database.Tx, []int64) error) error {
	if len(ids) == 0 {
		return nil
	}
	err := s.locked(ctx, workspace, func(tx *database.Tx) error { return work(tx, ids) })
	if err == nil || len(ids) == 1 || isInterruption(ctx, err) {
		return s.setBack(ctx, workspace, ids, err)
	}
	if err := s.isolating(ctx, workspace, ids[:len(ids)/2], work); err != nil {
		return err
	}
	return s.isolating(ctx, workspace, ids[len(ids)/2:], work)
}

// isInterruption tells the failures that say nothing about the request.
func isInterruption(ctx context.Context, err error) bool {
	return ctx.Err() != nil || database.Unreachable(err) || errors.Is(err, jobs.ErrLeaseLost)
}

// setBack counts a failed attempt, if there was one, and fails the requests that have had their last.
func (s *Service) setBack(ctx context.Context, workspace *models.Workspace, ids []int64, failure error) error {
	if failure == nil || isInterruption(ctx, failure) {
		return failure
	}
	if len(ids) == 0 {
		return nil
	}
	cause := database.SafeCause(failure)
	s.Log.WarnContext(ctx, "requests set back", "workspace", workspace.ID, "first", ids[0], "count", len(ids), "cause", cause)
	return s.locked(ctx, workspace, func(tx *database.Tx) error {
		spent, err := selectIDs(tx, `WITH tried AS (
				UPDATE requests SET attempts = attempts + 1, cause = @cause, updated_at = @now,
					retry_at = @now::timestamptz + make_interval(secs => 2 * (attempts + 1) ^ 2)
				WHERE id = ANY(@ids) AND `+isDue+` RETURNING id, attempts)
			SELECT id FROM tried WHERE attempts >= @most`, pgx.NamedArgs{"ids": ids, "cause": cause, "now": s.Now(), "most": maxAttempts})
		if err != nil {
			return err
		}
		return s.fail(tx, workspace, cause, spent...)
	})
}

// fail leaves requests for a person to look at. The cause must be free of personal data.
func (s *Service) fail(tx *database.Tx, workspace *models.Workspace, cause string, ids ...int64) error {
	err := s.update(tx, models.SystemCaller(workspace), event{kind: models.EventFailed, detail: cause},
		"status = 'failed', cause = @cause, attempts = 0, retry_at = NULL", pgx.NamedArgs{"cause": cause}, ids...)
	if err != nil {
		return err
	}
	return s.systems.Notify(tx, workspace.ID, models.EventRequestFailed, ids...)
}

// Retry takes up a failed request where it stopped.
func (s *Service) Retry(ctx context.Context, caller models.Caller, id int64) (*models.Request, error) {
	if err := s.systems.RetrySteps(ctx, caller, id); err != nil {
		return nil, err
	}
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		if r.Status != models.RequestFailed {
			return nil // Retrying its steps was enough, or this is a second click.
		}
		status := models.RequestScheduled
		if !r.ErasedAt.IsZero() {
			status = models.RequestRunning
			if err := s.removeLeftovers(tx, caller.Workspace, r); err != nil {
				return err
			}
		}
		return s.update(tx, caller, event{kind: models.EventRetried}, "status = @status, cause = '', settled = false", pgx.NamedArgs{"status": status}, r.ID)
	})
}
