package access

import (
	"context"

	"userdesk/internal/database"
	"userdesk/models"
)

// ResetSignIn is for owners. It takes away every way an operator has to sign in, and returns a link that lets them in once.
func (s *Service) ResetSignIn(ctx context.Context, caller models.Caller, operatorID int64) (*models.Operator, string, error) {
	return s.reset(ctx, caller, "id = ?", operatorID)
}

// Recover is ResetSignIn for the command line.
func (s *Service) Recover(ctx context.Context, email string) (string, error) {
	email, err := checkEmail(email)
	if err != nil {
		return "", err
	}
	_, url, err := s.reset(ctx, models.CommandCaller(nil), "email = ?", email)
	return url, err
}

func (s *Service) reset(ctx context.Context, caller models.Caller, condition ...any) (operator *models.Operator, url string, err error) {
	err = s.changeAs(ctx, caller, func(tx *database.Tx) error {
		if err := tx.Take(&operator, condition...).Error; err != nil {
			return database.OrNotFound(err, "operator")
		}
		if caller.Actor == operator.Caller().Actor {
			return models.Errorf(models.KindConflict, "Change your own password on your account's page.")
		}
		if err := s.stripCredentials(tx, operator); err != nil {
			return err
		}
		if url, err = s.issueLink(tx, caller.Actor, models.AccessLink{Kind: models.LinkReset, Email: operator.Email}); err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, caller, aboutOperator("operator.reset", operator.ID, ""))
	})
	return operator, url, err
}

// stripCredentials shuts out whoever has held the account so far, and voids the links that they made.
func (s *Service) stripCredentials(tx *database.Tx, operator *models.Operator) error {
	operator.PasswordHash, operator.SSOIdentity, operator.SealedTOTP = "", "", nil
	return tx.Exec(`WITH
		sessions AS (DELETE FROM sessions WHERE operator_id = $1),
		codes AS (DELETE FROM recovery_codes WHERE operator_id = $1),
		links AS (DELETE FROM access_links WHERE created_by = $1 OR (kind = 'reset' AND email = $2))
		UPDATE operators SET password_hash = '', sso_identity = '', sealed_totp = NULL WHERE id = $1`, operator.ID, operator.Email).Error
}

// UseReset sets a new password, unless passwords are off, and signs the link's holder in.
func (s *Service) UseReset(ctx context.Context, token, password string, client Client) (pass Pass, err error) {
	link, err := s.Link(ctx, models.LinkReset, token)
	if err != nil {
		return pass, err
	}
	prepared, err := s.prepareOperator(ctx, link.Email, "", password)
	if err != nil {
		return pass, err
	}
	err = s.change(ctx, func(tx *database.Tx) error {
		if _, err := s.useLink(tx, models.LinkReset, token); err != nil {
			return err
		}
		var operator models.Operator
		if err := tx.Take(&operator, "email = ?", link.Email).Error; err != nil {
			return database.OrNotFound(err, "operator")
		}
		// An owner chose whom to give the link, and so vouches for them.
		if err := tx.Model(&operator).Updates(models.Operator{PasswordHash: prepared.PasswordHash, Vouched: true}).Error; err != nil {
			return err
		}
		pass, err = s.admit(tx, &operator, client, "reset link")
		return err
	})
	return pass, err
}
