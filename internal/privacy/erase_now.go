package privacy

import (
	"context"
	"slices"

	"userdesk/internal/pause"
	"userdesk/models"
)

// EraseNow opens an erasure with no grace period, or takes over the one that is open, and does its work here.
// It also waits for the calls to connected systems that a worker elsewhere is making, so a running server does not change the outcome.
func (s *Service) EraseNow(ctx context.Context, caller models.Caller, identifier string, o Opening) (*models.Request, error) {
	o.Type, o.RunNow = models.RequestErasure, true
	r, err := s.Open(ctx, caller, identifier, o)
	if models.AsError(err).Code == CodeAlreadyOpen {
		r, err = s.TakeOver(ctx, caller, identifier)
	}
	if err != nil {
		return nil, err
	}
	for {
		if r, err = s.Run(ctx, caller.Workspace, r.ID); err != nil || r.Status != models.RequestRunning {
			return r, err
		}
		steps, err := s.Steps(ctx, r)
		if err != nil {
			return nil, err
		}
		open := slices.DeleteFunc(steps, func(step models.Step) bool { return step.Ended() })
		if len(open) > 0 && !slices.ContainsFunc(open, s.underWay) {
			return r, nil
		}
		// Run leaves a request whose last step ended elsewhere.
		if err := s.RunErasures(ctx, caller.Workspace); err != nil {
			return nil, err
		}
		if err := pause.For(ctx, betweenRounds); err != nil {
			return nil, err
		}
	}
}

// underWay reports whether a step's system is being called, or is about to be.
func (s *Service) underWay(step models.Step) bool {
	return step.State == models.StepRunning || step.State == models.StepPending && step.DueAt != nil && !step.DueAt.After(s.Now())
}
