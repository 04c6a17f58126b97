package privacy

import (
	"context"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// Safeguards lists the oldest of a workspace's holds and restrictions, up to MaxSafeguards of each.
type Safeguards struct {
	Holds []*models.Hold
	// Users holds those who are under a hold, by ID.
	Users      map[int64]*models.User
	Restricted []*models.User
}

// MaxSafeguards keeps the list to what a page can show.
const MaxSafeguards = 500

// Safeguards loads the list.
func (s *Service) Safeguards(ctx context.Context, caller models.Caller) (*Safeguards, error) {
	restricted, err := s.users.List(ctx, caller, directory.Query{Restricted: directory.OnlyRestricted}, "", MaxSafeguards)
	if err != nil {
		return nil, err
	}
	list := &Safeguards{Restricted: restricted.Users}
	return list, s.DB.Snapshot(ctx, func(tx *database.Tx) error {
		if err := tx.Order("created_at").Limit(MaxSafeguards).Find(&list.Holds, "workspace_id = ?", caller.Workspace.ID).Error; err != nil {
			return err
		}
		users, err := s.users.Load(tx, caller.Workspace, pluck(list.Holds, func(h *models.Hold) int64 { return h.UserID }))
		list.Users = indexUsers(users)
		return err
	})
}

// changeUser lends apply the user as they are under the write lock.
func (s *Service) changeUser(ctx context.Context, caller models.Caller, user *models.User, apply func(*database.Tx, *models.User) error) error {
	return s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		users, err := s.users.Load(tx, caller.Workspace, []int64{user.ID})
		if err != nil {
			return err
		}
		if len(users) == 0 {
			return models.NotFound("user")
		}
		return apply(tx, users[0])
	})
}

func (s *Service) auditUser(tx *database.Tx, caller models.Caller, user *models.User, action, ground string) error {
	return s.Audit.Record(tx.DB, caller, audit.Event{Action: action, Subject: models.SubjectUser, SubjectID: user.ID, Detail: ground})
}
