package privacy

import (
	"context"
	"time"

	"userdesk/internal/database"
	"userdesk/models"
)

// Restrict keeps a user out of bulk exports, API listings and updates, on one of RestrictionGrounds.
func (s *Service) Restrict(ctx context.Context, caller models.Caller, user *models.User, ground string) error {
	if err := RestrictionGrounds.check("ground", ground); err != nil {
		return err
	}
	return s.setRestriction(ctx, caller, user, s.Now(), "restriction.placed", ground)
}

// LiftRestriction reverses Restrict.
func (s *Service) LiftRestriction(ctx context.Context, caller models.Caller, user *models.User) error {
	return s.setRestriction(ctx, caller, user, time.Time{}, "restriction.lifted", "")
}

func (s *Service) setRestriction(ctx context.Context, caller models.Caller, user *models.User, since time.Time, action, ground string) error {
	return s.changeUser(ctx, caller, user, func(tx *database.Tx, user *models.User) error {
		if user.Restricted() != since.IsZero() {
			return nil
		}
		if err := s.users.SetRestrictedAt(tx, caller.Workspace, user.ID, since); err != nil {
			return err
		}
		return s.auditUser(tx, caller, user, action, ground)
	})
}
