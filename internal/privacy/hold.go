package privacy

import (
	"cmp"
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// Standing is what a user's profile shows of requests and safeguards.
type Standing struct {
	User *models.User
	// Requests are the user's, newest first, and Erasure is the open one among them, if any.
	Requests []*models.Request
	Erasure  *models.Request
	Hold     *models.Hold
}

// StandingOf loads a user's standing.
func (s *Service) StandingOf(ctx context.Context, workspace *models.Workspace, user *models.User) (standing *Standing, err error) {
	standing = &Standing{User: user}
	if err := requestsOf(s.DB.Gorm(ctx), workspace).Select(requestColumns).Order("id DESC").Find(&standing.Requests, "user_id = ?", user.ID).Error; err != nil {
		return nil, err
	}
	for _, r := range standing.Requests {
		if r.Type == models.RequestErasure && r.Open() {
			standing.Erasure = r
		}
	}
	standing.Hold, err = s.holdOf(ctx, workspace, user)
	return standing, err
}

func (s *Service) holdOf(ctx context.Context, workspace *models.Workspace, user *models.User) (*models.Hold, error) {
	var holds []*models.Hold
	err := s.DB.Gorm(ctx).Find(&holds, "user_id = ? AND workspace_id = ?", user.ID, workspace.ID).Error
	return cmp.Or(holds...), err
}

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
