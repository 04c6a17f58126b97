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

// RetryHeldSteps is RetryStep for each step that a legal hold has stopped. Call it when one is lifted.
func (s *Service) RetryHeldSteps(ctx context.Context, caller models.Caller) error {
	return s.retry(ctx, caller, gorm.Expr("cause = ?", causeHeld))
}
