package privacy

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// PlaceHold blocks a user's erasure, on one of HoldGrounds.
func (s *Service) PlaceHold(ctx context.Context, caller models.Caller, user *models.User, ground, note string) error {
	if err := cmp.Or(HoldGrounds.check("ground", ground), models.CheckTyped("note", "The note", note, maxNoteLength)); err != nil {
		return err
	}
	return s.changeUser(ctx, caller, user, func(tx *database.Tx, user *models.User) error {
		err := tx.Create(&models.Hold{UserID: user.ID, WorkspaceID: caller.Workspace.ID, Ground: ground, Note: note, Author: caller.Actor}).Error
		if database.HasCode(err, database.UniqueViolation) {
			return conflict("This user is already under a legal hold.")
		} else if err != nil {
			return err
		}
		return s.recordHold(tx, caller, user, "hold.placed", event{kind: models.EventHeld, detail: ground})
	})
}

// LiftHold ends a user's hold. An erasure that waited for it, and is due, starts at once, as do the steps that it stopped.
func (s *Service) LiftHold(ctx context.Context, caller models.Caller, user *models.User) error {
	err := s.changeUser(ctx, caller, user, func(tx *database.Tx, user *models.User) error {
		if lifted := tx.Delete(&models.Hold{UserID: user.ID}); lifted.Error != nil || lifted.RowsAffected == 0 {
			return lifted.Error
		}
		if err := s.recordHold(tx, caller, user, "hold.lifted", event{kind: models.EventReleased}); err != nil {
			return err
		}
		return s.Jobs.Enqueue(tx, erasureJob{caller.Workspace.ID})
	})
	if err != nil {
		return err
	}
	return s.systems.RetryHeldSteps(ctx, caller)
}

func (s *Service) recordHold(tx *database.Tx, caller models.Caller, user *models.User, action string, e event) error {
	waiting, err := selectIDs(tx, "SELECT id FROM requests WHERE user_id = @user AND "+isOpenErasure, pgx.NamedArgs{"user": user.ID})
	if err != nil {
		return err
	}
	if err := s.record(tx, caller, e, waiting...); err != nil {
		return err
	}
	return s.auditUser(tx, caller, user, action, e.detail)
}
