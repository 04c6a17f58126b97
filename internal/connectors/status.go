package connectors

import (
	"context"
	"errors"

	"userdesk/internal/importer"
	"userdesk/models"
)

const recentItems = 15

// Status is a system with its recent work. Which lists are filled depends on its kind.
type Status struct {
	models.System
	// Runs and Notifications are the latest, newest first.
	Runs          []*importer.Import
	Notifications []models.Notification
	// OpenSteps are the first of the backlog, with the failing ones leading.
	OpenSteps models.Steps
	Backlog   Backlog
}

// Backlog counts a system's steps that have not ended.
type Backlog struct {
	Open int64
	// Failing are those among them that have failed, or are being tried again.
	Failing int64
}

// Statuses returns each of the workspace's systems by name, with only the first item of its lists.
func (s *Service) Statuses(ctx context.Context, workspace *models.Workspace) ([]*Status, error) {
	systems, err := s.List(ctx, workspace)
	statuses := make([]*Status, len(systems))
	for i := 0; i < len(systems) && err == nil; i++ {
		statuses[i], err = s.status(ctx, workspace, &systems[i], 1)
	}
	return statuses, err
}

// Status returns one system with its recent work.
func (s *Service) Status(ctx context.Context, workspace *models.Workspace, id int64) (*Status, error) {
	system, err := s.Get(ctx, workspace, id)
	if err != nil {
		return nil, err
	}
	return s.status(ctx, workspace, system, recentItems)
}

func (s *Service) status(ctx context.Context, workspace *models.Workspace, system *models.System, limit int) (status *Status, err error) {
	status = &Status{System: *system}
	db := s.DB.Gorm(ctx)
	switch system.Kind {
	case models.SystemSource:
		status.Runs, err = s.imports.List(ctx, workspace, importer.Page{SystemID: system.ID, Limit: limit})
	case models.SystemNotifications:
		err = db.Where("system_id = ?", system.ID).Order("id DESC").Limit(limit).Find(&status.Notifications).Error
	default:
		err = errors.Join(
			db.Where("system_id = ? AND ended_at IS NULL", system.ID).Order("cause = '', id").Limit(limit).Find(&status.OpenSteps).Error,
			db.Raw(`SELECT count(*) AS open, count(*) FILTER (WHERE cause <> '') AS failing
				FROM request_steps WHERE system_id = ? AND ended_at IS NULL`, system.ID).Scan(&status.Backlog).Error)
	}
	return status, err
}
