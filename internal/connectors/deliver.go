package connectors

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riverqueue/river"
	"golang.org/x/sync/errgroup"
	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/models"
)

const (
	// callsAtOnce is how many webhooks are on their way to one system at a time.
	callsAtOnce = 4
	// turn is how long one system keeps a worker before it goes to the back of the queue.
	turn = 10 * time.Second
)

// deliverJob works through all that is due for one system. With one job for each system, not for each
// step, a slow system occupies a single worker however many erasures wait for it.
type deliverJob struct {
	SystemID int64 `json:"system_id"`
}

func (deliverJob) Kind() string { return "system_deliver" }

func (deliverJob) InsertOpts() river.InsertOpts {
	// The sweep makes a new job for whatever a failed one left.
	return river.InsertOpts{Queue: jobs.QueueOutbound, MaxAttempts: 1}
}

func (j deliverJob) lease() string { return fmt.Sprintf("system %d", j.SystemID) }

func (s *Service) wake(tx *database.Tx, systemIDs ...int64) error {
	work := make([]river.JobArgs, len(systemIDs))
	for i, id := range systemIDs {
		work[i] = deliverJob{id}
	}
	return s.Jobs.Enqueue(tx, work...)
}

// dueSystems chooses the systems that have a step or a notification due.
func (s *Service) dueSystems(ctx context.Context) *gorm.DB {
	now := s.Now()
	return s.DB.Gorm(ctx).Model(&models.System{}).Where(`(
		EXISTS (SELECT FROM request_steps WHERE system_id = systems.id AND ended_at IS NULL AND due_at <= ?) OR
		EXISTS (SELECT FROM notifications WHERE system_id = systems.id AND due_at <= ?))`, now, now)
}

func (s *Service) wakeDueSystems(ctx context.Context) error {
	var due []int64
	if err := s.dueSystems(ctx).Pluck("id", &due).Error; err != nil {
		return err
	}
	for _, id := range due {
		job := deliverJob{id}
		if err := s.Jobs.Revive(ctx, job.lease(), job); err != nil {
			return err
		}
	}
	return nil
}

// RunDue gives each of the workspace's systems that has work due one turn, here and now, for a command that runs no workers.
// It leaves a system that a worker is at. How each step fared is on the step, not in the error.
func (s *Service) RunDue(ctx context.Context, workspace *models.Workspace) error {
	var due []int64
	if err := s.dueSystems(ctx).Where("workspace_id = ?", workspace.ID).Pluck("id", &due).Error; err != nil {
		return err
	}
	var turns errgroup.Group
	for _, id := range due {
		turns.Go(func() error {
			if err := s.takeTurn(ctx, deliverJob{id}); !errors.Is(err, jobs.ErrLeaseHeld) {
				return err
			}
			return nil
		})
	}
	return turns.Wait()
}

func (s *Service) deliver(ctx context.Context, job *river.Job[deliverJob]) error {
	if err := s.takeTurn(ctx, job.Args); err != nil {
		return err
	}
	// A job for work that came in during the last round may have found the lease held, and left.
	return s.wakeDueSystems(ctx)
}

func (s *Service) takeTurn(ctx context.Context, job deliverJob) error {
	return s.Jobs.WithLease(ctx, job.lease(), func(ctx context.Context, lease *jobs.Lease) error {
		c := &courier{Service: s, lease: lease}
		defer c.hangUp(ctx)
		for start := time.Now(); time.Since(start) < turn; {
			if more, err := c.round(ctx, job.SystemID); err != nil || !more {
				return err
			}
		}
		return nil
	})
}

// courier is one worker's turn with one system.
type courier struct {
	*Service
	lease       *jobs.Lease
	system      *models.System
	workspace   *models.Workspace
	credentials credentials
	// target is kept open from one step to the next.
	target *connection
}

// round takes on a few due items, and reports whether there were any. It reads the system anew, so an edit counts at once.
func (c *courier) round(ctx context.Context, systemID int64) (more bool, err error) {
	var found []*models.System
	if err := c.DB.Gorm(ctx).Find(&found, "id = ?", systemID).Error; err != nil || len(found) == 0 {
		return false, err
	}
	if system := found[0]; c.system == nil || !system.UpdatedAt.Equal(c.system.UpdatedAt) {
		c.hangUp(ctx)
		c.system = system
		if c.credentials, err = c.credentialsOf(system); err != nil {
			return false, err
		}
		if c.workspace, err = c.Workspace(ctx, system.WorkspaceID); err != nil {
			return false, err
		}
	}
	if c.system.Kind == models.SystemNotifications {
		return c.sendNotifications(ctx)
	}
	return c.runSteps(ctx)
}

func (c *courier) hangUp(ctx context.Context) {
	if c.target != nil {
		c.target.close(ctx)
		c.target = nil
	}
}

// fenced runs work in a transaction, unless another worker has taken over.
func (c *courier) fenced(ctx context.Context, work func(*database.Tx) error) error {
	return c.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := c.lease.Fence(tx); err != nil {
			return err
		}
		return work(tx)
	})
}
