// Package export writes the users that a query finds to a file, with the fields that were picked.
//
// Beside each file lies an index of which user each row is, so that an erasure can have the
// file made again without them. Transactions lock in this order: lease, write lock, export, its files.
package export

import (
	"context"
	"encoding/json"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"userdesk/internal/audit"
	"userdesk/internal/connectors"
	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// lifetime is how long a file is kept.
const lifetime = 24 * time.Hour

// Service runs exports.
type Service struct {
	*core.Env
	users   *directory.Service
	systems *connectors.Service
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, users *directory.Service, systems *connectors.Service) *Service {
	s := &Service{Env: env, users: users, systems: systems}
	jobs.Handle(env.Jobs, s.workQueue)
	jobs.Handle(env.Jobs, s.workRewrite)
	env.Jobs.Sweep("start scheduled exports", time.Minute, s.startScheduled)
	env.Jobs.Sweep("resume exports", 5*time.Second, s.resume)
	env.Jobs.Sweep("expire exports", 15*time.Second, s.expire)
	env.Jobs.Sweep("remove orphaned export files", 10*time.Minute, s.removeOrphans)
	return s
}

// Get returns one export of the workspace.
func (s *Service) Get(ctx context.Context, workspace *models.Workspace, id int64) (*models.Export, error) {
	return s.take(s.DB.Gorm(ctx).Where("workspace_id = ? AND id = ?", workspace.ID, id))
}

// GetByReference is Get by the id that a vendor's API gave the export.
func (s *Service) GetByReference(ctx context.Context, workspace *models.Workspace, reference string) (*models.Export, error) {
	if !models.Storable(reference) {
		return nil, models.NotFound("export")
	}
	return s.take(s.DB.Gorm(ctx).Where("workspace_id = ? AND reference = ? AND reference <> ''", workspace.ID, reference))
}

// List returns up to limit exports, newest first, from before an id; 0 is the start. Deleted ones are left out.
func (s *Service) List(ctx context.Context, workspace *models.Workspace, beforeID int64, limit int) ([]*models.Export, error) {
	query := s.DB.Gorm(ctx).Where("workspace_id = ? AND status <> ?", workspace.ID, models.ExportDeleted)
	if beforeID > 0 {
		query = query.Where("id < ?", beforeID)
	}
	var exports []*models.Export
	err := query.Order("id DESC").Limit(limit).Find(&exports).Error
	for _, e := range exports {
		s.noteExpiry(e)
	}
	return exports, err
}

func (s *Service) take(query *gorm.DB) (*models.Export, error) {
	var e models.Export
	if err := query.Take(&e).Error; err != nil {
		return nil, database.OrNotFound(err, "export")
	}
	s.noteExpiry(&e)
	return &e, nil
}

// noteExpiry makes an export read as expired on time, also while no worker runs the sweep.
func (s *Service) noteExpiry(e *models.Export) {
	if (e.Status == models.ExportCompleted || e.Status == models.ExportRewriting) && e.ExpiresAt != nil && !s.Now().Before(*e.ExpiresAt) {
		e.Status = models.ExportExpired
	}
}

// forUpdate leaves the key unlocked, so that rows which refer to the export can be written meanwhile.
var forUpdate = clause.Locking{Strength: "NO KEY UPDATE"}

func (s *Service) lock(tx *database.Tx, workspaceID, id int64) (*models.Export, error) {
	if err := tx.EndIfAbandoned(); err != nil {
		return nil, err
	}
	return s.take(tx.Clauses(forUpdate).Where("workspace_id = ? AND id = ?", workspaceID, id))
}

// update stores those columns of an export.
func update(db *gorm.DB, e *models.Export, columns ...string) error {
	return db.Model(e).Select(columns).Updates(e).Error
}

func (s *Service) record(tx *database.Tx, caller models.Caller, action string, e *models.Export) error {
	return s.Audit.Record(tx.DB, caller, audit.Event{
		Action: action, Subject: models.SubjectExport, SubjectID: e.ID, Count: e.RowCount, Detail: string(e.Format),
	})
}

// QueryOf reads the query that an export or a template holds.
func QueryOf(stored models.JSON) (q directory.Query, err error) {
	err = json.Unmarshal([]byte(stored), &q)
	return q, err
}

func storeQuery(q directory.Query) (models.JSON, error) {
	encoded, err := json.Marshal(q)
	return models.JSON(encoded), err
}

// allow refuses an operator who may not export. A key has scopes instead, which its guard has checked.
func allow(caller models.Caller) error {
	if caller.Actor.Kind == models.ActorKey || caller.MayExport() {
		return nil
	}
	return models.Errorf(models.KindForbidden, "Your role may not export users in this workspace.")
}
