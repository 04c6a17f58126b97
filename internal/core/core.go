// Package core holds what every service stands on.
package core

import (
	"context"
	"log/slog"
	"time"

	"userdesk/internal/audit"
	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/internal/keyring"
	"userdesk/models"
)

// Env is the open resources of one process.
type Env struct {
	Config  config.Config
	DB      *database.DB
	Jobs    *jobs.Client
	Blobs   *blob.Store
	Keyring *keyring.Keyring
	Audit   *audit.Log
	Log     *slog.Logger
	// Now is the clock, in UTC and whole microseconds as PostgreSQL stores it.
	Now func() time.Time
}

// Workspace loads the workspace that a job or a stored row names.
func (e *Env) Workspace(ctx context.Context, id int64) (*models.Workspace, error) {
	var workspace models.Workspace
	if err := e.DB.Gorm(ctx).Take(&workspace, "id = ?", id).Error; err != nil {
		return nil, database.OrNotFound(err, "workspace")
	}
	return &workspace, nil
}

// WorkspaceByKey loads the workspace that a path or a flag names.
func (e *Env) WorkspaceByKey(ctx context.Context, key string) (*models.Workspace, error) {
	if !models.Storable(key) {
		return nil, models.NotFound("workspace")
	}
	var workspace models.Workspace
	if err := e.DB.Gorm(ctx).Take(&workspace, "key = ?", key).Error; err != nil {
		return nil, database.OrNotFound(err, "workspace")
	}
	return &workspace, nil
}
