package access

import (
	"context"
	"errors"

	"userdesk/internal/database"
	"userdesk/models"
)

// Rename changes the operator's own name.
func (s *Service) Rename(ctx context.Context, in *SignedIn, name string) error {
	name, err := checkName("name", name)
	if err != nil || name == in.Operator.Name {
		return err
	}
	return s.changeOwn(ctx, in, "operator.renamed", func(tx *database.Tx) error {
		return tx.Model(in.Operator).Update("name", name).Error
	})
}

// ChangePassword replaces the operator's own password, and ends their other sign-ins.
// One who has only single sign-on cannot add a password, which would outlive their leaving the company.
func (s *Service) ChangePassword(ctx context.Context, in *SignedIn, current, password string, client Client) error {
	if !s.Config.PasswordSignIn {
		return errPasswordsOff
	}
	if _, err := s.checkPassword(ctx, in.Operator.Email, current, client); errors.Is(err, errWrongPassword) {
		return models.Invalid("current_password", "That is not your present password.")
	} else if err != nil {
		return err
	}
	hash, err := s.hashPassword(ctx, password)
	if err != nil {
		return err
	}
	return s.changeOwn(ctx, in, "operator.password_changed", func(tx *database.Tx) error {
		if err := tx.Model(in.Operator).Update("password_hash", hash).Error; err != nil {
			return err
		}
		return endOtherSessions(tx, in)
	})
}

// changeOwn runs and audits an operator's change to their own account, unless a reset has signed them out meanwhile.
func (s *Service) changeOwn(ctx context.Context, in *SignedIn, action string, work func(*database.Tx) error) error {
	return s.change(ctx, func(tx *database.Tx) error {
		session, err := s.findSession(tx.DB, in.token, false)
		if err != nil {
			return err
		}
		in.Operator = session.Operator
		if err := work(tx); err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, in.Operator.Caller(), aboutOperator(action, in.Operator.ID, ""))
	})
}

func endOtherSessions(tx *database.Tx, in *SignedIn) error {
	return tx.Delete(&models.Session{}, "operator_id = ? AND id <> ?", in.Operator.ID, in.SessionID).Error
}
