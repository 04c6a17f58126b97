package export

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

const maxTemplates = 200

// Schedule says when a template runs by itself.
type Schedule struct {
	Frequency models.Frequency
	// Hour is the hour of the day in UTC.
	Hour int
}

// next returns the first run after a time, or nil for none.
func (s Schedule) next(after time.Time) *time.Time {
	if s.Frequency == models.Never {
		return nil
	}
	at := after.UTC().Truncate(24 * time.Hour).Add(time.Duration(s.Hour) * time.Hour)
	for !at.After(after) || s.Frequency == models.Weekly && at.Weekday() != time.Monday || s.Frequency == models.Monthly && at.Day() != 1 {
		at = at.AddDate(0, 0, 1)
	}
	return &at
}

func (s Schedule) check() error {
	if !slices.Contains([]models.Frequency{models.Never, models.Daily, models.Weekly, models.Monthly}, s.Frequency) {
		return models.Invalid("/frequency", "A schedule must be daily, weekly or monthly.")
	}
	if s.Hour < 0 || s.Hour > 23 {
		return models.Invalid("/hour", "The hour must be from 0 to 23.")
	}
	return nil
}

// Templates lists the workspace's saved exports by name.
func (s *Service) Templates(ctx context.Context, workspace *models.Workspace) (templates []*models.ExportTemplate, err error) {
	err = s.DB.Gorm(ctx).Order("lower(name), id").Find(&templates, "workspace_id = ?", workspace.ID).Error
	return templates, err
}

// Template returns one saved export of the workspace.
func (s *Service) Template(ctx context.Context, workspace *models.Workspace, id int64) (*models.ExportTemplate, error) {
	var t models.ExportTemplate
	if err := s.DB.Gorm(ctx).Take(&t, "workspace_id = ? AND id = ?", workspace.ID, id).Error; err != nil {
		return nil, database.OrNotFound(err, "template")
	}
	return &t, nil
}

// SaveTemplate keeps a request's name, query and layout. It replaces the template with that id, but only if the name is still its own.
func (s *Service) SaveTemplate(ctx context.Context, caller models.Caller, id int64, r Request, schedule Schedule) (*models.ExportTemplate, error) {
	if r.Name = strings.TrimSpace(r.Name); r.Name == "" {
		return nil, models.Invalid("/name", "Give the template a name.")
	}
	query, err := storeQuery(r.Query)
	if err := cmp.Or(s.check(caller, r), schedule.check(), err); err != nil {
		return nil, err
	}
	t := &models.ExportTemplate{
		WorkspaceID: caller.Workspace.ID, Name: r.Name, Query: query, ExportLayout: r.Layout,
		Frequency: schedule.Frequency, Hour: schedule.Hour, NextRunAt: schedule.next(s.Now()), CreatedAt: s.Now(),
	}
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := storeTemplate(tx, t, id); err != nil {
			return err
		}
		return s.recordTemplate(tx, caller, "export_template.saved", string(t.Frequency))
	})
	if database.HasCode(err, database.UniqueViolation) {
		return nil, models.Invalid("/name", "There is already a template with this name. Choose another, or open that one to change it.")
	}
	return t, err
}

func storeTemplate(tx *database.Tx, t *models.ExportTemplate, id int64) error {
	replaced := tx.Model(&models.ExportTemplate{}).Where("workspace_id = ? AND id = ? AND name = ?", t.WorkspaceID, id, t.Name).
		Select("*").Omit("id", "created_at").Updates(t)
	if replaced.Error != nil || replaced.RowsAffected > 0 {
		t.ID = id
		return replaced.Error
	}
	var count int64
	if err := tx.Model(t).Where("workspace_id = ?", t.WorkspaceID).Count(&count).Error; err != nil {
		return err
	}
	if count >= maxTemplates {
		return models.Invalid("/name", "The workspace has reached the limit of %d templates. Delete one first.", maxTemplates)
	}
	return tx.Create(t).Error
}

// DeleteTemplate removes a saved export, and so ends its schedule.
func (s *Service) DeleteTemplate(ctx context.Context, caller models.Caller, id int64) error {
	if err := allow(caller); err != nil {
		return err
	}
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		deleted := tx.Delete(&models.ExportTemplate{}, "workspace_id = ? AND id = ?", caller.Workspace.ID, id)
		if deleted.Error != nil || deleted.RowsAffected == 0 {
			return cmp.Or[error](deleted.Error, models.NotFound("template"))
		}
		return s.recordTemplate(tx, caller, "export_template.deleted", "")
	})
}

func (s *Service) recordTemplate(tx *database.Tx, caller models.Caller, action, detail string) error {
	return s.Audit.Record(tx.DB, caller, audit.Event{Action: action, Subject: models.SubjectWorkspace, SubjectID: caller.Workspace.ID, Detail: detail})
}

// RunTemplate queues a saved export now.
func (s *Service) RunTemplate(ctx context.Context, caller models.Caller, id int64) (*models.Export, error) {
	t, err := s.Template(ctx, caller.Workspace, id)
	if err != nil {
		return nil, err
	}
	r, err := repeat(t.Name, t.Query, t.Scrubbed, t.ExportLayout)
	if err != nil {
		return nil, err
	}
	return s.Create(ctx, caller, r)
}

// startScheduled queues each template that is due. Runs that were missed while no worker was up make one.
func (s *Service) startScheduled(ctx context.Context) error {
	var due []*models.ExportTemplate
	err := s.DB.Gorm(ctx).Select("id", "workspace_id").Find(&due, "next_run_at <= ?", s.Now()).Error
	for _, t := range due {
		err = errors.Join(err, s.startIfDue(ctx, t.WorkspaceID, t.ID))
	}
	return err
}

func (s *Service) startIfDue(ctx context.Context, workspaceID, id int64) error {
	workspace, err := s.Workspace(ctx, workspaceID)
	if err != nil {
		return err
	}
	caller := models.SystemCaller(workspace)
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		// Read under the write lock, so that neither another node nor an erasure comes between.
		if _, err := s.users.LockWrites(tx, workspace); err != nil {
			return err
		}
		var t models.ExportTemplate
		if found := tx.Clauses(forUpdate).Find(&t, "id = ? AND next_run_at <= ?", id, s.Now()); found.Error != nil || found.RowsAffected == 0 {
			return found.Error
		}
		r, err := repeat(t.Name, t.Query, t.Scrubbed, t.ExportLayout)
		if err != nil {
			return err
		}
		e, err := s.prepare(ctx, caller, r)
		if err != nil {
			return err
		}
		return errors.Join(s.enqueue(tx, caller, r, e), tx.Model(&t).Update("next_run_at", Schedule{t.Frequency, t.Hour}.next(s.Now())).Error)
	})
}
