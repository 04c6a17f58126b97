// Package directory searches, reads and writes users and all that belongs to them.
package directory

import (
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"gorm.io/gorm"

	"userdesk/internal/audit"
	"userdesk/internal/core"
	"userdesk/models"
)

// Service is the directory.
type Service struct {
	*core.Env
	bookmarks *lru.Cache[string, bookmark]
	// pendingList is the statement that this process's writes start with, while one of them is in bulk.
	pendingList atomic.Pointer[string]
}

// New returns the service, with its sweep registered.
func New(env *core.Env) *Service {
	bookmarks, _ := lru.New[string, bookmark](maxBookmarks) // Only a size under 1 fails.
	s := &Service{Env: env, bookmarks: bookmarks}
	env.Jobs.Sweep("purge files", time.Minute, s.PurgeDueFiles)
	return s
}

// record audits an action on a user. Those of a key are summed up by the hour.
func (s *Service) record(db *gorm.DB, caller models.Caller, action string, userID int64, detail string) error {
	event := audit.Event{Action: action, Subject: models.SubjectUser, SubjectID: userID, Detail: detail}
	if caller.Actor.Kind == models.ActorKey {
		event.Count, event.Detail = 1, ""
		return s.Audit.Tally(db, caller, event)
	}
	return s.Audit.Record(db, caller, event)
}

// ownedBy narrows a query to one user's rows.
func ownedBy(db *gorm.DB, workspace *models.Workspace, user *models.User) *gorm.DB {
	return db.Where("user_id = ? AND workspace_id = ?", user.ID, workspace.ID)
}
