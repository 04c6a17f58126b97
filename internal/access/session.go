package access

import (
	"context"
	"crypto/rand"
	"net/netip"
	"time"

	"gorm.io/gorm"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

const (
	// SessionLimit ends a sign-in however busy it is.
	SessionLimit = 24 * time.Hour
	idleLimit    = 2 * time.Hour
	// touchEvery spares most requests a write.
	touchEvery = time.Minute
)

// ErrSignedOut means that a token opens no session.
var ErrSignedOut = models.Errorf(models.KindUnauthorized, "Sign in to go on.")

// Client is the browser that is signing in.
type Client struct {
	Address   netip.Addr
	UserAgent string
}

// Pass is a new session's token, for the cookie.
type Pass struct {
	Token string
	// AwaitsCode means that the token opens nothing until the second factor is given.
	AwaitsCode bool
}

// SignedIn is an operator at work, with their roles as they are now.
type SignedIn struct {
	SessionID   int64
	Operator    *models.Operator
	Memberships []models.Membership

	token string
}

// In returns the operator as a caller in a workspace. One that they are no member of is not found.
func (in *SignedIn) In(workspaceKey string) (models.Caller, error) {
	caller := in.Operator.Caller()
	for _, membership := range in.Memberships {
		if membership.Workspace.Key == workspaceKey {
			caller.Workspace, caller.Role = membership.Workspace, membership.Role
			return caller, nil
		}
	}
	return caller, models.Errorf(models.KindNotFound, "There is no such workspace, or you are not a member of it.")
}

// Authenticate returns who holds a token. Nothing is cached, so a removal or a lower role holds from the next request.
func (s *Service) Authenticate(ctx context.Context, token string) (*SignedIn, error) {
	db := s.DB.Gorm(ctx)
	session, err := s.findSession(db, token, false)
	if err != nil {
		return nil, err
	}
	if now := s.Now(); now.Sub(session.LastSeenAt) >= touchEvery {
		if err := db.Exec("UPDATE sessions SET last_seen_at = ? WHERE id = ?", now, session.ID).Error; err != nil {
			return nil, err
		}
	}
	in := &SignedIn{SessionID: session.ID, Operator: session.Operator, token: token}
	err = db.Joins("Workspace").Where("operator_id = ?", session.OperatorID).
		Order(`lower("Workspace".name), workspace_id`).Find(&in.Memberships).Error
	return in, err
}

func (s *Service) hashToken(token string) []byte { return s.Keyring.Hash("access token", token) }

func (s *Service) liveSessions(db *gorm.DB) *gorm.DB {
	now := s.Now()
	return db.Where("last_seen_at > ? AND sessions.created_at > ?", now.Add(-idleLimit), now.Add(-SessionLimit))
}

func (s *Service) findSession(db *gorm.DB, token string, awaitsCode bool) (*models.Session, error) {
	var session models.Session
	found := s.liveSessions(db).Joins("Operator").
		Where("token_hash = ? AND awaits_code = ?", s.hashToken(token), awaitsCode).Find(&session)
	if found.Error == nil && found.RowsAffected == 0 {
		return nil, ErrSignedOut
	}
	return &session, found.Error
}

// admit follows a first proof of who someone is: it opens a session, or one that awaits their second factor.
func (s *Service) admit(tx *database.Tx, operator *models.Operator, client Client, method string) (Pass, error) {
	if operator.HasSecondFactor() {
		return s.insertSession(tx, operator, client, true)
	}
	return s.openSession(tx, operator, client, method)
}

func (s *Service) openSession(tx *database.Tx, operator *models.Operator, client Client, method string) (Pass, error) {
	if err := tx.Model(operator).Update("signed_in_at", s.Now()).Error; err != nil {
		return Pass{}, err
	}
	if err := s.Audit.Record(tx.DB, operator.Caller(), aboutOperator("operator.signed_in", operator.ID, method)); err != nil {
		return Pass{}, err
	}
	return s.insertSession(tx, operator, client, false)
}

func (s *Service) insertSession(tx *database.Tx, operator *models.Operator, client Client, awaitsCode bool) (Pass, error) {
	pass := Pass{Token: rand.Text(), AwaitsCode: awaitsCode}
	return pass, tx.Create(&models.Session{
		TokenHash: s.hashToken(pass.Token), OperatorID: operator.ID, AwaitsCode: awaitsCode,
		Address: client.Address.String(), Device: describeDevice(client.UserAgent), LastSeenAt: s.Now(),
	}).Error
}

// Sessions lists an operator's active sign-ins, the latest first.
func (s *Service) Sessions(ctx context.Context, in *SignedIn) ([]models.Session, error) {
	var sessions []models.Session
	err := s.liveSessions(s.DB.Gorm(ctx)).Where("operator_id = ? AND NOT awaits_code", in.Operator.ID).
		Order("last_seen_at DESC, id DESC").Find(&sessions).Error
	return sessions, err
}

// EndSession ends one of the operator's own sign-ins. One that has ended already is no error.
func (s *Service) EndSession(ctx context.Context, in *SignedIn, id int64) error {
	return s.changeOwn(ctx, in, "operator.signed_out", func(tx *database.Tx) error {
		return tx.Delete(&models.Session{}, "operator_id = ? AND id = ?", in.Operator.ID, id).Error
	})
}

// EndOtherSessions ends all of the operator's sign-ins but this one.
func (s *Service) EndOtherSessions(ctx context.Context, in *SignedIn) error {
	return s.changeOwn(ctx, in, "operator.signed_out_elsewhere", func(tx *database.Tx) error { return endOtherSessions(tx, in) })
}

func aboutOperator(action string, id int64, detail string) audit.Event {
	return audit.Event{Action: action, Subject: models.SubjectOperator, SubjectID: id, Detail: detail}
}
