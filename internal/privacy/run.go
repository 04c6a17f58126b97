package privacy

import (
	"context"
	"errors"
	"slices"
	"time"

	"userdesk/internal/jobs"
	"userdesk/internal/pause"
	"userdesk/models"
)

const betweenRounds = 100 * time.Millisecond

// Run does a request's work here, for a process with no workers. It returns once the request has ended
// or failed, or waits for what no worker could give it: its day, a person, or a connected system.
func (s *Service) Run(ctx context.Context, workspace *models.Workspace, id int64) (*models.Request, error) {
	for round := 0; ; round++ {
		r, err := s.Get(ctx, workspace, id)
		if err != nil {
			return nil, err
		}
		if !r.AtWork(s.Now()) {
			// This sends the last notifications. One that fails is left to the server.
			return r, s.systems.RunDue(ctx, workspace)
		}
		if round > 0 {
			if err := pause.For(ctx, betweenRounds); err != nil {
				return nil, err
			}
		}
		if r.Type == models.RequestErasure {
			err = s.runWithOthers(ctx, workspace, r)
		} else if err = s.makePackage(ctx, packageJob{workspace.ID, id}); errors.Is(err, jobs.ErrLeaseHeld) {
			err = nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// TakeOver starts now the erasure that is already open for the person whom identifier names.
func (s *Service) TakeOver(ctx context.Context, caller models.Caller, identifier string) (*models.Request, error) {
	matches, err := s.Preview(ctx, caller.Workspace, models.RequestErasure, []string{identifier})
	if err != nil {
		return nil, err
	}
	r, err := s.Get(ctx, caller.Workspace, matches[0].OpenID)
	if err != nil {
		return nil, err
	}
	return s.urge(ctx, caller, r)
}

// urge sets an open request going, whatever it was doing.
func (s *Service) urge(ctx context.Context, caller models.Caller, r *models.Request) (_ *models.Request, err error) {
	if r.Status == models.RequestFailed {
		r, err = s.Retry(ctx, caller, r.ID)
	}
	if err != nil || r.Status != models.RequestScheduled {
		return r, err
	}
	hastened, err := s.Hasten(ctx, caller, r.ID)
	if models.IsKind(err, models.KindConflict) {
		return s.Get(ctx, caller.Workspace, r.ID) // A worker was quicker.
	}
	return hastened, err
}

// FinishAll completes, in every workspace, the erasures that have started and wait for nobody else. It starts none.
func (s *Service) FinishAll(ctx context.Context) error {
	var running []models.Request
	err := s.DB.Gorm(ctx).Select("id", "workspace_id").Order("id").Find(&running, isOpenErasure+" AND status = 'running' AND NOT settled").Error
	if err != nil {
		return err
	}
	for id, ids := range idsByWorkspace(running) {
		workspace, err := s.Workspace(ctx, id)
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(ids, MaxIdentifiers) {
			if err := s.finish(ctx, workspace, batch); err != nil {
				return err
			}
		}
	}
	return nil
}

func idsByWorkspace(requests []models.Request) map[int64][]int64 {
	ids := map[int64][]int64{}
	for _, r := range requests {
		ids[r.WorkspaceID] = append(ids[r.WorkspaceID], r.ID)
	}
	return ids
}

// runWithOthers also does what an erasure would leave to the workers of connected systems and imports.
func (s *Service) runWithOthers(ctx context.Context, workspace *models.Workspace, r *models.Request) error {
	if !r.ErasedAt.IsZero() {
		// A failure of storage shows on the request, and an import's own failure only ends it.
		atWork, _ := s.imports.Forget(ctx, workspace, r.ErasedAt)
		for _, id := range atWork {
			_, _ = s.imports.Run(ctx, workspace, id, nil)
		}
	}
	if err := s.RunErasures(ctx, workspace); err != nil {
		return err
	}
	if err := s.systems.RunDue(ctx, workspace); err != nil {
		return err
	}
	return s.RunErasures(ctx, workspace)
}
