package directory

import (
	"context"
	"fmt"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

const (
	maxSavedSearches = 100
	maxSearchName    = 60
)

// SavedSearch is a query that a workspace keeps under a name.
type SavedSearch struct {
	ID          int64
	WorkspaceID int64
	Name        string
	Query       Query `gorm:"serializer:json"`
	CreatedAt   time.Time
}

// SaveSearch keeps a query, in place of any with the same name.
func (s *Service) SaveSearch(ctx context.Context, caller models.Caller, name string, q Query) error {
	if name = strings.TrimSpace(name); name == "" || models.CheckText("", name, maxSearchName) != nil {
		return models.Invalid("name", "Give the search a name of 1 to %d characters.", maxSearchName)
	}
	if err := s.Check(caller, q); err != nil {
		return err
	}
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		var others int64
		if err := tx.Model(&SavedSearch{}).Where("workspace_id = ? AND name <> ?", caller.Workspace.ID, name).Count(&others).Error; err != nil {
			return err
		}
		if others >= maxSavedSearches {
			return models.Invalid("name", "A workspace can keep at most %d searches. Delete one first.", maxSavedSearches)
		}
		sameName := clause.OnConflict{Columns: []clause.Column{{Name: "workspace_id"}, {Name: "name"}}, DoUpdates: clause.AssignmentColumns([]string{"query"})}
		if err := tx.Clauses(sameName).Create(&SavedSearch{WorkspaceID: caller.Workspace.ID, Name: name, Query: q}).Error; err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, caller, audit.Event{Action: "search.saved"})
	})
}

// SavedSearches lists the workspace's searches by name. Viewers get none, as they may hold contact details.
func (s *Service) SavedSearches(ctx context.Context, caller models.Caller) ([]SavedSearch, error) {
	var saved []SavedSearch
	if !caller.SeesContactDetails() {
		return nil, nil
	}
	err := s.DB.Gorm(ctx).Order("lower(name)").Find(&saved, "workspace_id = ?", caller.Workspace.ID).Error
	return saved, err
}

// DeleteSearch deletes a saved search.
func (s *Service) DeleteSearch(ctx context.Context, caller models.Caller, id int64) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		deleted := tx.Delete(&SavedSearch{}, "workspace_id = ? AND id = ?", caller.Workspace.ID, id)
		if deleted.Error != nil {
			return deleted.Error
		}
		if deleted.RowsAffected == 0 {
			return models.NotFound("saved search")
		}
		return s.Audit.Record(tx.DB, caller, audit.Event{Action: "search.deleted"})
	})
}

// ForgetSearches deletes the saved searches that are about these people, and renames those that only name them.
func (t *Trace) ForgetSearches() error {
	var saved []SavedSearch
	if err := t.tx.Find(&saved, "workspace_id = ?", t.caller.Workspace.ID).Error; err != nil {
		return err
	}
	for _, search := range saved {
		if err := t.forgetSearch(&search); err != nil {
			return err
		}
	}
	return nil
}

func (t *Trace) forgetSearch(search *SavedSearch) error {
	outcome, err := t.Scrub(&search.Query)
	if err != nil {
		return err
	}
	if outcome == Widened {
		return t.tx.Delete(search).Error
	}
	named, err := t.NamedIn(search.Name)
	if err != nil || !named && outcome == Untouched {
		return err
	}
	if named {
		search.Name = fmt.Sprintf("Search %d (renamed by an erasure)", search.ID)
	}
	return t.tx.Model(search).Select("name", "query").Updates(search).Error
}
