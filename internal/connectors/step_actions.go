package connectors

import (
	"context"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

var errStepEnded = models.Errorf(models.KindConflict, "This step has already ended.")

// Step returns one step of a request.
func (s *Service) Step(ctx context.Context, caller models.Caller, requestID, stepID int64) (*models.Step, error) {
	return findStep(s.DB.Gorm(ctx), caller, requestID, stepID)
}

// Task is a manual step with what an operator needs to carry it out.
type Task struct {
	Step         models.Step
	Instructions string
	Person       Identifiers
}

// Task returns an open manual step, and audits that the person's identifiers were shown.
func (s *Service) Task(ctx context.Context, caller models.Caller, requestID, stepID int64) (*Task, error) {
	db := s.DB.Gorm(ctx)
	step, err := findStep(db, caller, requestID, stepID)
	switch {
	case err != nil:
		return nil, err
	case step.Kind != models.SystemManual:
		return nil, models.NotFound("task")
	case step.Ended():
		return nil, errStepEnded
	}
	system, err := s.Get(ctx, caller.Workspace, step.SystemID)
	if err != nil {
		return nil, err
	}
	person, heldBack, err := s.taskIdentifiers(db, step)
	if err != nil {
		return nil, database.OrNotFound(err, "task")
	}
	task := &Task{Step: *step, Instructions: system.Definition.Instructions, Person: person}
	if heldBack {
		task.Instructions = causeHeld + "\n\n" + task.Instructions
	}
	return task, s.Audit.Record(db, caller, stepEvent("request.task_viewed", step))
}

// TickOff marks a manual step as done.
func (s *Service) TickOff(ctx context.Context, caller models.Caller, requestID, stepID int64) error {
	return s.endByHand(ctx, caller, requestID, stepID, models.StepDone, "")
}

// Skip ends a step that is not done, for a reason that the receipt will state.
func (s *Service) Skip(ctx context.Context, caller models.Caller, requestID, stepID int64, reason models.SkipReason) error {
	if !caller.Role.AtLeast(models.RoleManager) {
		return models.Errorf(models.KindForbidden, "Only a manager can skip a step.")
	}
	if !slices.Contains(models.SkipReasons, reason) {
		return models.Invalid("reason", "Choose why this step is skipped.")
	}
	return s.endByHand(ctx, caller, requestID, stepID, models.StepSkipped, reason)
}

func (s *Service) endByHand(ctx context.Context, caller models.Caller, requestID, stepID int64, state models.StepState, reason models.SkipReason) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		return s.changeSteps(tx, caller.Workspace.ID, []int64{requestID}, func() error {
			step, err := findStep(tx.DB, caller, requestID, stepID)
			switch {
			case err != nil:
				return err
			case state == models.StepDone && step.Kind != models.SystemManual:
				return models.Errorf(models.KindConflict, "Only a manual task can be ticked off.")
			case step.State == state:
				return nil // A double click.
			case step.Ended():
				return errStepEnded
			}
			if state == models.StepDone {
				if _, heldBack, err := s.taskIdentifiers(tx.DB, step); err != nil {
					return err
				} else if heldBack {
					return models.Errorf(models.KindConflict, causeHeld)
				}
			}
			if err := s.end(tx.Where("id = ?", step.ID), state, reason, caller.Actor); err != nil {
				return err
			}
			event := stepEvent("request.step_"+string(state), step)
			event.Detail = string(reason)
			return s.Audit.Record(tx.DB, caller, event)
		})
	})
}

// end makes the open ones among the chosen steps done or skipped.
func (s *Service) end(chosen *gorm.DB, state models.StepState, reason models.SkipReason, by models.Actor) error {
	return chosen.Where("ended_at IS NULL").Select("state", "skip_reason", "cause", "due_at", "ended_at", "ended_by_kind", "ended_by_ref").
		Updates(&models.Step{State: state, SkipReason: reason, EndedAt: new(s.Now()), EndedBy: by}).Error
}

// RetryStep makes a step's next attempt now. A step that is running or has ended is left alone.
func (s *Service) RetryStep(ctx context.Context, caller models.Caller, requestID, stepID int64) error {
	if _, err := s.Step(ctx, caller, requestID, stepID); err != nil {
		return err
	}
	return s.retry(ctx, caller, gorm.Expr("id = ?", stepID))
}

// RetrySteps is RetryStep for each failed step of a request.
func (s *Service) RetrySteps(ctx context.Context, caller models.Caller, requestID int64) error {
	return s.retry(ctx, caller, gorm.Expr("request_id = ? AND state = 'failed'", requestID))
}

// RetrySystem is RetryStep for each step of a system that has failed or is pausing after a failure.
func (s *Service) RetrySystem(ctx context.Context, caller models.Caller, systemID int64) error {
	return s.retry(ctx, caller, gorm.Expr("system_id = ? AND state <> 'waiting'", systemID))
}

func (s *Service) retry(ctx context.Context, caller models.Caller, which clause.Expr) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		open := func() *gorm.DB {
			return tx.Model(&models.Step{}).Where("workspace_id = ? AND ended_at IS NULL", caller.Workspace.ID).Where(which)
		}
		var requestIDs []int64
		if err := open().Pluck("request_id", &requestIDs).Error; err != nil {
			return err
		}
		return s.changeSteps(tx, caller.Workspace.ID, requestIDs, func() error {
			var steps []models.Step
			if err := open().Where("request_id = ANY(?::bigint[])", idArray(requestIDs)).Find(&steps).Error; err != nil {
				return err
			}
			var stepIDs, systemIDs []int64
			var events []audit.Event
			for _, step := range steps {
				if step.Retryable() {
					stepIDs, systemIDs = append(stepIDs, step.ID), append(systemIDs, step.SystemID)
					events = append(events, stepEvent("request.step_retried", &step))
				}
			}
			err := tx.Exec(`UPDATE request_steps SET state = 'pending', failures = 0, cause = '', due_at = ?
				WHERE id = ANY(?::bigint[]) AND state <> 'running'`, s.Now(), idArray(stepIDs)).Error
			if err != nil {
				return err
			}
			if err := s.Audit.Record(tx.DB, caller, events...); err != nil {
				return err
			}
			slices.Sort(systemIDs)
			return s.wake(tx, slices.Compact(systemIDs)...)
		})
	})
}

func findStep(db *gorm.DB, caller models.Caller, requestID, stepID int64) (*models.Step, error) {
	var step models.Step
	err := db.Take(&step, "id = ? AND request_id = ? AND workspace_id = ?", stepID, requestID, caller.Workspace.ID).Error
	return &step, database.OrNotFound(err, "step")
}

func stepEvent(action string, step *models.Step) audit.Event {
	return audit.Event{Action: action, Subject: models.SubjectRequest, SubjectID: step.RequestID, Detail: string(step.Kind)}
}
