package access

import (
	"context"
	"crypto/rand"
	"time"

	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

var linkKinds = map[models.LinkKind]struct {
	path string
	life time.Duration
}{
	models.LinkSetup:      {"/setup", 24 * time.Hour},
	models.LinkInvitation: {"/join", 7 * 24 * time.Hour},
	models.LinkReset:      {"/reset", 24 * time.Hour},
}

var errDeadLink = models.Errorf(models.KindGone, "This link has been used, has expired or was withdrawn. Ask for a new one.")

// issueLink stores a link and returns its URL, which cannot be had again.
func (s *Service) issueLink(tx *database.Tx, actor models.Actor, link models.AccessLink) (string, error) {
	token, kind := rand.Text(), linkKinds[link.Kind]
	link.TokenHash, link.ExpiresAt = s.hashToken(token), s.Now().Add(kind.life)
	if actor.Kind == models.ActorOperator {
		link.CreatedBy = &actor.Ref
	}
	return s.Config.BaseURL + kind.path + "?token=" + token, tx.Create(&link).Error
}

// Link returns what a token is good for, without using it up.
func (s *Service) Link(ctx context.Context, kind models.LinkKind, token string) (*models.AccessLink, error) {
	return s.findLink(s.DB.Gorm(ctx), kind, token)
}

func (s *Service) liveLinks(db *gorm.DB, kind models.LinkKind) *gorm.DB {
	return db.Joins("Workspace").Where("kind = ? AND expires_at > ?", kind, s.Now())
}

func (s *Service) findLink(db *gorm.DB, kind models.LinkKind, token string) (*models.AccessLink, error) {
	var link models.AccessLink
	found := s.liveLinks(db, kind).Find(&link, "token_hash = ?", s.hashToken(token))
	if found.Error == nil && found.RowsAffected == 0 {
		return nil, errDeadLink
	}
	return &link, found.Error
}

// useLink takes a link away, inside a change.
func (s *Service) useLink(tx *database.Tx, kind models.LinkKind, token string) (*models.AccessLink, error) {
	link, err := s.findLink(tx.DB, kind, token)
	if err != nil {
		return nil, err
	}
	return link, tx.Delete(&models.AccessLink{}, link.ID).Error
}
