package access

import (
	"context"

	"userdesk/internal/database"
	"userdesk/models"
)

var (
	errWrongPassword = models.Errorf(models.KindInvalid, "That email and password do not match.")
	errPasswordsOff  = models.Errorf(models.KindForbidden, "Passwords are turned off here. Use single sign-on.")
)

// SignIn checks an email and password. Its answer is the same for a wrong password and an unknown email.
func (s *Service) SignIn(ctx context.Context, email, password string, client Client) (Pass, error) {
	if !s.Config.PasswordSignIn {
		return Pass{}, errPasswordsOff
	}
	operator, err := s.checkPassword(ctx, email, password, client)
	if err != nil {
		return Pass{}, err
	}
	var pass Pass
	err = s.change(ctx, func(tx *database.Tx) (err error) {
		// A reset or removal while the hash was being worked out must win.
		current, err := findOperator(tx.DB, "id = ? AND password_hash = ?", operator.ID, operator.PasswordHash)
		if err != nil {
			return err
		}
		if current == nil {
			return errWrongPassword
		}
		pass, err = s.admit(tx, current, client, "password")
		return err
	})
	return pass, err
}

func (s *Service) checkPassword(ctx context.Context, email, password string, client Client) (*models.Operator, error) {
	email = models.EmailKey(email)
	operator, err := findOperator(s.DB.Gorm(ctx), "email = ?", email)
	if err != nil {
		return nil, err
	}
	// A new password starts the count afresh, so that a reset lets a locked-out operator in.
	var hash string
	if operator != nil {
		hash = operator.PasswordHash
	}
	from := network(client.Address)
	return operator, s.attempt(ctx, func() error {
		matches, err := s.passwordMatches(ctx, password, hash)
		if err != nil || matches {
			return err
		}
		return s.refuse(ctx, operator, "password", errWrongPassword)
	},
		s.allow(attemptsPerAddress, "address", from),
		s.allow(attemptsPerPair, "pair", from, email, hash),
		s.allow(attemptsPerAccount, "account", email, hash),
	)
}

// refuse returns reason, having logged the wrong proof if it was aimed at an operator who exists.
func (s *Service) refuse(ctx context.Context, operator *models.Operator, proof string, reason error) error {
	if operator != nil {
		event := aboutOperator("operator.sign_in_failed", operator.ID, "wrong "+proof)
		if err := s.Audit.Record(s.DB.Gorm(ctx), models.SystemCaller(nil), event); err != nil {
			return err
		}
	}
	return reason
}
