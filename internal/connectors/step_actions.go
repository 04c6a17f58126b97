package connectors

import (
	"context"
	"slices"

	"gorm.io/gorm"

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

func findStep(db *gorm.DB, caller models.Caller, requestID, stepID int64) (*models.Step, error) {
	var step models.Step
	err := db.Take(&step, "id = ? AND request_id = ? AND workspace_id = ?", stepID, requestID, caller.Workspace.ID).Error
	return &step, database.OrNotFound(err, "step")
}

func stepEvent(action string, step *models.Step) audit.Event {
	return audit.Event{Action: action, Subject: models.SubjectRequest, SubjectID: step.RequestID, Detail: string(step.Kind)}
}
