package access

import (
	"context"
	"crypto/rand"
	"strconv"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"
	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

const (
	totpPurpose       = "operator totp"
	totpPeriod        = 30
	recoveryCodeCount = 10
	// codeLimit is the time between the password and the second factor.
	codeLimit = 10 * time.Minute
)

var errWrongCode = models.Invalid("code", "That code is wrong or has been used. Wait for the next one and try again.")

// Enrolment returns the secret that the operator's authenticator app is to learn.
// It stays the same within one sign-in, so a page that reloads does not undo a scan.
func (s *Service) Enrolment(in *SignedIn) (*otp.Key, error) {
	secret := s.Keyring.Hash("totp enrolment", in.token, strconv.FormatInt(in.Operator.TOTPStep, 10))
	return totp.Generate(totp.GenerateOpts{Issuer: "Userdesk", AccountName: in.Operator.Email, Secret: secret[:20]})
}

// EnableSecondFactor takes a code made from the Enrolment, ends the operator's other sign-ins and returns their recovery codes.
func (s *Service) EnableSecondFactor(ctx context.Context, in *SignedIn, code string) (recoveryCodes []string, err error) {
	err = s.changeOwn(ctx, in, "second_factor.enabled", func(tx *database.Tx) error {
		if in.Operator.HasSecondFactor() {
			return models.Errorf(models.KindConflict, "Your second factor is on already.")
		}
		key, err := s.Enrolment(in)
		if err != nil {
			return err
		}
		step := s.stepOf(plainCode(code), key.Secret())
		if step == 0 {
			return errWrongCode
		}
		sealed := s.Keyring.Seal(totpPurpose, []byte(key.Secret()))
		if err := tx.Model(in.Operator).Updates(models.Operator{SealedTOTP: sealed, TOTPStep: step}).Error; err != nil {
			return err
		}
		if recoveryCodes, err = s.replaceRecoveryCodes(tx, in.Operator, recoveryCodeCount); err != nil {
			return err
		}
		return endOtherSessions(tx, in)
	})
	return recoveryCodes, err
}

// DisableSecondFactor takes a code, so that an unattended browser is not enough.
func (s *Service) DisableSecondFactor(ctx context.Context, in *SignedIn, code string) error {
	if _, err := s.spendCode(ctx, in.Operator, code); err != nil {
		return err
	}
	return s.changeOwn(ctx, in, "second_factor.disabled", func(tx *database.Tx) error {
		if _, err := s.replaceRecoveryCodes(tx, in.Operator, 0); err != nil {
			return err
		}
		return tx.Model(in.Operator).Update("sealed_totp", nil).Error
	})
}

// RenewRecoveryCodes takes a code, and returns new recovery codes in place of the old.
func (s *Service) RenewRecoveryCodes(ctx context.Context, in *SignedIn, code string) (recoveryCodes []string, err error) {
	if _, err := s.spendCode(ctx, in.Operator, code); err != nil {
		return nil, err
	}
	err = s.changeOwn(ctx, in, "recovery_codes.renewed", func(tx *database.Tx) (err error) {
		recoveryCodes, err = s.replaceRecoveryCodes(tx, in.Operator, recoveryCodeCount)
		return err
	})
	return recoveryCodes, err
}

// RecoveryCodesLeft counts the operator's unused recovery codes.
func (s *Service) RecoveryCodesLeft(ctx context.Context, operator *models.Operator) (left int64, err error) {
	err = s.DB.Gorm(ctx).Table("recovery_codes").Where("operator_id = ?", operator.ID).Count(&left).Error
	return left, err
}

// FinishSignIn trades a Pass that awaits a code for one that opens the console.
func (s *Service) FinishSignIn(ctx context.Context, token, code string, client Client) (pass Pass, err error) {
	waiting, err := s.findSession(s.DB.Gorm(ctx).Where("sessions.created_at > ?", s.Now().Add(-codeLimit)), token, true)
	if err != nil {
		return pass, err
	}
	method, err := s.spendCode(ctx, waiting.Operator, code)
	if err != nil {
		return pass, err
	}
	err = s.change(ctx, func(tx *database.Tx) (err error) {
		taken := tx.Delete(&models.Session{}, waiting.ID)
		if taken.Error != nil {
			return taken.Error
		}
		if taken.RowsAffected == 0 {
			return ErrSignedOut
		}
		pass, err = s.openSession(tx, waiting.Operator, client, method)
		return err
	})
	return pass, err
}

// spendCode uses up a code from the app or a recovery code, and says which it was.
func (s *Service) spendCode(ctx context.Context, operator *models.Operator, code string) (method string, err error) {
	if !operator.HasSecondFactor() {
		return "", models.Errorf(models.KindConflict, "Your second factor is off.")
	}
	secret, err := s.Keyring.Open(totpPurpose, operator.SealedTOTP)
	if err != nil {
		return "", err
	}
	db, code := s.DB.Gorm(ctx), plainCode(code)
	err = s.attempt(ctx, func() error {
		// Each statement changes its row only once, however many bring the same code at a time.
		var spent *gorm.DB
		if step := s.stepOf(code, string(secret)); step != 0 {
			method, spent = "second factor", db.Exec("UPDATE operators SET totp_step = $2 WHERE id = $1 AND totp_step < $2", operator.ID, step)
		} else {
			method, spent = "recovery code", db.Exec("DELETE FROM recovery_codes WHERE operator_id = $1 AND hash = $2", operator.ID, s.hashRecoveryCode(code))
		}
		if spent.Error != nil || spent.RowsAffected == 1 {
			return spent.Error
		}
		return s.refuse(ctx, operator, "second factor", errWrongCode)
	}, s.allow(attemptsAtSecondFactor, "code", string(secret)))
	return method, err
}

// stepOf returns the time step that a code belongs to, allowing for a clock one step out, or 0.
func (s *Service) stepOf(code, secret string) int64 {
	now := s.Now().Unix() / totpPeriod
	for step := now + 1; step >= now-1; step-- {
		if hotp.Validate(code, uint64(step), secret) {
			return step
		}
	}
	return 0
}

func (s *Service) replaceRecoveryCodes(tx *database.Tx, operator *models.Operator, count int) ([]string, error) {
	if err := tx.Exec("DELETE FROM recovery_codes WHERE operator_id = ?", operator.ID).Error; err != nil {
		return nil, err
	}
	codes := make([]string, count)
	for i := range codes {
		code := strings.ToLower(rand.Text()[:12])
		codes[i] = code[:4] + "-" + code[4:8] + "-" + code[8:]
		if err := tx.Exec("INSERT INTO recovery_codes VALUES ($1, $2)", operator.ID, s.hashRecoveryCode(code)).Error; err != nil {
			return nil, err
		}
	}
	return codes, nil
}

func (s *Service) hashRecoveryCode(code string) []byte { return s.Keyring.Hash("recovery code", code) }

var codeSeparators = strings.NewReplacer(" ", "", "-", "")

func plainCode(typed string) string {
	return strings.ToLower(codeSeparators.Replace(strings.TrimSpace(typed)))
}
