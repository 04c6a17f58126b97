package audit

import (
	"context"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"

	"userdesk/models"
)

// Filter picks entries. A zero field picks all.
type Filter struct {
	Action  string
	Actor   models.Actor
	Subject models.SubjectKind
	// SubjectID counts only together with Subject.
	SubjectID int64
	// From is the first instant, and Until the one after the last.
	From, Until time.Time
	// Before or After is the id from a Page that the wanted page begins at.
	Before, After int64
}

// Page is some entries, the newest first.
type Page struct {
	Entries []models.AuditEntry
	// Names has the entries' actors, and the operators and keys that they are about.
	Names Names
	// Older is the Before of the next page and Newer the After of the previous one, or 0 where there is none.
	Older, Newer int64
}

// List returns up to limit entries of the caller's workspace, or of the installation for a caller with none.
func (l *Log) List(ctx context.Context, caller models.Caller, filter Filter, limit int) (Page, error) {
	query := filter.apply(l.entriesOf(ctx, caller))
	switch {
	case filter.After > 0:
		query = query.Where("id > ?", filter.After).Order("id")
	case filter.Before > 0:
		query = query.Where("id < ?", filter.Before).Order("id DESC")
	default:
		query = query.Order("id DESC")
	}
	var page Page
	if err := query.Limit(limit + 1).Find(&page.Entries).Error; err != nil || len(page.Entries) == 0 {
		return page, err
	}
	more := len(page.Entries) > limit
	page.Entries = page.Entries[:min(limit, len(page.Entries))]
	hasOlder, hasNewer := more, filter.Before > 0
	if filter.After > 0 {
		slices.Reverse(page.Entries)
		hasOlder, hasNewer = true, more
	}
	if hasOlder {
		page.Older = page.Entries[len(page.Entries)-1].ID
	}
	if hasNewer {
		page.Newer = page.Entries[0].ID
	}
	var err error
	page.Names, err = l.Names(ctx, actorsIn(page.Entries)...)
	return page, err
}

// Actions lists the actions that occur in the caller's log. It hops along an index, and so reads one row for each.
func (l *Log) Actions(ctx context.Context, caller models.Caller) ([]string, error) {
	least := func() *gorm.DB {
		return l.entriesOf(ctx, caller).Select("action").Order("workspace_id, action").Limit(1)
	}
	var actions []string
	err := l.db.Gorm(ctx).Raw(`WITH RECURSIVE found (name) AS ((?) UNION ALL SELECT (?) FROM found WHERE name IS NOT NULL)
		SELECT name FROM found WHERE name IS NOT NULL`, least(), least().Where("action > found.name")).Scan(&actions).Error
	return actions, err
}

func (l *Log) entriesOf(ctx context.Context, caller models.Caller) *gorm.DB {
	entries := l.db.Gorm(ctx).Model(&models.AuditEntry{})
	if caller.Workspace == nil {
		return entries.Where("workspace_id IS NULL")
	}
	return entries.Where("workspace_id = ?", caller.Workspace.ID)
}

func (f Filter) apply(query *gorm.DB) *gorm.DB {
	if f.Action != "" {
		query = query.Where("action = ?", f.Action)
	}
	if f.Actor.Kind != "" {
		query = query.Where("actor_kind = ?", f.Actor.Kind)
	}
	if f.Actor.Ref != 0 {
		query = query.Where("actor_ref = ?", f.Actor.Ref)
	}
	if f.Subject != "" {
		query = query.Where("subject_kind = ?", f.Subject)
	}
	if f.Subject != "" && f.SubjectID != 0 {
		query = query.Where("subject_id = ?", f.SubjectID)
	}
	if !f.From.IsZero() {
		query = query.Where("at >= ?", f.From)
	}
	if !f.Until.IsZero() {
		query = query.Where("at < ?", f.Until)
	}
	return query
}

func actorsIn(entries []models.AuditEntry) []models.Actor {
	seen := map[models.Actor]bool{}
	for _, entry := range entries {
		seen[entry.Actor] = true
		seen[SubjectActor(entry)] = true
	}
	return slices.Collect(maps.Keys(seen))
}

// SubjectActor is the key in Names of the operator or API key that an entry is about.
func SubjectActor(entry models.AuditEntry) models.Actor {
	return models.Actor{Kind: models.ActorKind(entry.SubjectKind), Ref: entry.SubjectID}
}
