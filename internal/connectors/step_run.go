package connectors

import (
	"context"
	"errors"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"
	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

// errOvertaken means that the step was skipped or called back while its attempt was under way.
var errOvertaken = errors.New("the step is no longer running")

func (c *courier) runSteps(ctx context.Context) (more bool, err error) {
	limit := 1 // One connection runs one transaction at a time.
	if c.system.Kind == models.SystemWebhook {
		limit = callsAtOnce
	}
	// A running step keeps its due time, so the next holder of the lease takes up what a killed one left.
	var steps []models.Step
	err = c.fenced(ctx, func(tx *database.Tx) error {
		return tx.Raw(`WITH due AS MATERIALIZED (SELECT id FROM request_steps WHERE system_id = ? AND ended_at IS NULL AND due_at <= ?
				ORDER BY due_at, id LIMIT ? FOR UPDATE SKIP LOCKED)
			UPDATE request_steps SET state = CASE state WHEN 'waiting' THEN state ELSE 'running' END, attempts = attempts + (state <> 'waiting')::int
			WHERE id IN (SELECT id FROM due) RETURNING *`, c.system.ID, c.Now(), limit).Scan(&steps).Error
	})
	if err != nil {
		return false, err
	}
	var attempts errgroup.Group
	for _, step := range steps {
		attempts.Go(func() error { return c.runStep(ctx, &step) })
	}
	return len(steps) > 0, attempts.Wait()
}

func (c *courier) runStep(ctx context.Context, step *models.Step) error {
	next, err := c.attempt(ctx, step)
	failure, failed := errors.AsType[*callError](err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err() // A shutdown is not the system's failure.
	case errors.Is(err, errOvertaken):
		return nil
	case err != nil && !failed:
		return err
	}
	var change models.Step
	switch {
	case failed:
		change = models.Step{State: models.StepPending, Failures: step.Failures + 1, Cause: failure.cause}
		if change.DueAt = failure.nextAttempt(c.Now(), step.Failures); change.DueAt == nil {
			change.State = models.StepFailed
		}
	case next == models.StepWaiting:
		change = models.Step{State: next, DueAt: new(c.Now().Add(time.Duration(c.system.Definition.CallbackHours) * time.Hour))}
	}
	return c.fenced(ctx, func(tx *database.Tx) error {
		return c.changeSteps(tx, step.WorkspaceID, []int64{step.RequestID}, func() error {
			if next == models.StepDone {
				return c.end(unchanged(tx, step), models.StepDone, "", models.Actor{Kind: models.ActorSystem})
			}
			return unchanged(tx, step).Select("state", "failures", "cause", "due_at").Updates(&change).Error
		})
	})
}

// unchanged chooses the step if no callback or operator has moved it on meanwhile.
func unchanged(tx *database.Tx, step *models.Step) *gorm.DB {
	return tx.Where("id = ? AND state = ?", step.ID, step.State)
}

// attempt calls the system, and returns the step's next state: done, or waiting for a callback.
func (c *courier) attempt(ctx context.Context, step *models.Step) (models.StepState, error) {
	if step.State == models.StepWaiting {
		return "", lasting("The system accepted the erasure, but did not call back in time.")
	}
	person, err := c.identifiersOf(c.DB.Gorm(ctx), step.RequestID)
	if errors.Is(err, gorm.ErrRecordNotFound) {
		return "", errOvertaken
	} else if err != nil {
		return "", err
	}
	if err := c.checkHolds(ctx, step, person); err != nil {
		return "", err
	}
	if step.Kind == models.SystemTarget {
		if err := c.eraseInTarget(ctx, step, person); err != nil {
			c.hangUp(ctx)
			return "", err
		}
		return models.StepDone, nil
	}
	status, failure := c.send(ctx, c.credentials, step.MessageID, message{"user.erase", step.CreatedAt.UTC(), messageData{
		Workspace: c.workspace.Key, RequestID: step.RequestID, User: &person,
		CallbackURL: c.Config.BaseURL + CallbackPath + "/" + c.callbackToken(step),
	}})
	switch {
	case failure != nil:
		return "", failure
	case status == http.StatusAccepted:
		return models.StepWaiting, nil
	default:
		return models.StepDone, nil
	}
}

func (c *courier) eraseInTarget(ctx context.Context, step *models.Step, person Identifiers) (err error) {
	ctx, cancel := context.WithTimeout(ctx, targetTimeout)
	defer cancel()
	if c.target == nil {
		if c.target, err = connect(ctx, c.credentials); err != nil {
			return err
		}
	}
	results, err := c.target.erase(ctx, c.system.Definition, person)
	if err != nil {
		return err
	}
	// The counts are stored before the target commits. If we die between its commit and ours,
	// the next attempt finds nothing left to delete, and the larger counts are the true ones.
	if len(step.Results) == len(results) {
		for i, earlier := range step.Results {
			if earlier.Label == results[i].Label && results[i].NotRun == "" {
				results[i].Rows = max(results[i].Rows, earlier.Rows)
			}
		}
	}
	err = c.fenced(ctx, func(tx *database.Tx) error {
		stored := unchanged(tx, step).Updates(&models.Step{Results: results})
		if stored.Error == nil && stored.RowsAffected == 0 {
			return errOvertaken
		}
		return stored.Error
	})
	if err != nil {
		return err
	}
	return c.target.run(ctx, "COMMIT")
}
