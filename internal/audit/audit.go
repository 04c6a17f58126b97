// Package audit records who did what and when, as ids and counts only.
package audit

import (
	"encoding/json"
	"time"

	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

// Event is one thing that a caller did.
type Event struct {
	// Action is "noun.verb" in the past tense, such as "export.downloaded". It is stored, so it never changes.
	Action  string
	Subject models.SubjectKind
	// SubjectID is the internal id of the row. For a user it is User.ID, never the sub.
	SubjectID int64
	// Count is how many users or rows the action covered, where that says something.
	Count int64
	// Detail is a word from our own code, such as a role or a standard field's label. Never anything that was typed.
	Detail string
}

// Log is the audit log.
type Log struct {
	db  *database.DB
	now func() time.Time
}

// New returns the audit log.
func New(db *database.DB, now func() time.Time) *Log {
	return &Log{db: db, now: now}
}

// Record writes entries through db: the transaction of a change (tx.DB), or the pool for a read.
// A caller with no workspace is acting on the whole installation.
func (l *Log) Record(db *gorm.DB, caller models.Caller, events ...Event) error {
	if len(events) == 0 {
		return nil
	}
	var workspaceID *int64
	if caller.Workspace != nil {
		workspaceID = &caller.Workspace.ID
	}
	// One value for them all, as an erasure may bring ten thousand.
	encoded, err := json.Marshal(events)
	if err != nil {
		return err
	}
	return db.Exec(`INSERT INTO audit_entries (workspace_id, at, actor_kind, actor_ref, action, subject_kind, subject_id, count, detail)
		SELECT ?, ?, ?, ?, e.* FROM json_to_recordset(?) e ("Action" text, "Subject" text, "SubjectID" bigint, "Count" bigint, "Detail" text)`,
		workspaceID, l.now(), caller.Actor.Kind, caller.Actor.Ref, string(encoded)).Error
}

// Tally is Record for what scripts do all day: like events of one caller in one hour share an entry, and their counts add up.
func (l *Log) Tally(db *gorm.DB, caller models.Caller, event Event) error {
	now := l.now()
	return db.Exec(`INSERT INTO audit_entries (workspace_id, at, actor_kind, actor_ref, action, subject_kind, subject_id, count, detail, hour)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
		ON CONFLICT (workspace_id, actor_kind, actor_ref, action, subject_kind, subject_id, hour) WHERE hour IS NOT NULL
		DO UPDATE SET count = audit_entries.count + excluded.count`,
		caller.Workspace.ID, now, caller.Actor.Kind, caller.Actor.Ref, event.Action,
		event.Subject, event.SubjectID, event.Count, event.Detail, now.Truncate(time.Hour)).Error
}
