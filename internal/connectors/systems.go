package connectors

import (
	"context"

	"gorm.io/gorm/clause"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

const credentialsPurpose = "system credentials"

// credentials are the sealed part of a system.
type credentials struct {
	URL    string `json:"url"`
	Secret string `json:"secret,omitempty"`
	// FromCommand is set for a URL from the command line, whose user may lend it this machine's files and sockets.
	FromCommand bool `json:"from_command,omitempty"`
}

func (s *Service) credentialsOf(system *models.System) (c credentials, err error) {
	if system.SealedCredentials != nil {
		err = s.Keyring.OpenJSON(credentialsPurpose, system.SealedCredentials, &c)
	}
	return c, err
}

// Author is a caller who sets systems up.
type Author struct {
	models.Caller
	// Owner is set for an operator who owns the installation.
	Owner bool
}

// MayChange reports whether the author may add, change and remove systems of a kind.
// A database's SQL is the owner's as much as its URL, since the connection may reach other workspaces' people.
func (a Author) MayChange(kind models.SystemKind) bool {
	return a.Role.AtLeast(models.RoleAdmin) && (!kind.IsDatabase() || a.Owner || a.Actor.Kind == models.ActorCommand)
}

// Check is MayChange as an error.
func (a Author) Check(kind models.SystemKind) error {
	if !a.MayChange(kind) {
		return models.Errorf(models.KindForbidden, "Connected systems are set up by an admin, and database connections by an owner.")
	}
	return nil
}

// List returns a workspace's systems by name.
func (s *Service) List(ctx context.Context, workspace *models.Workspace) (systems []models.System, err error) {
	err = s.DB.Gorm(ctx).Where("workspace_id = ?", workspace.ID).Order("lower(name)").Find(&systems).Error
	return systems, err
}

// Get returns one system.
func (s *Service) Get(ctx context.Context, workspace *models.Workspace, id int64) (*models.System, error) {
	var system models.System
	if err := s.DB.Gorm(ctx).Take(&system, "id = ? AND workspace_id = ?", id, workspace.ID).Error; err != nil {
		return nil, database.OrNotFound(err, "connected system")
	}
	return &system, nil
}

// Remove deletes a system and its credentials. Its open steps are skipped, and their receipts say why.
func (s *Service) Remove(ctx context.Context, author Author, id int64) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		var system models.System
		err := tx.Clauses(clause.Locking{Strength: "UPDATE"}).Take(&system, "id = ? AND workspace_id = ?", id, author.Workspace.ID).Error
		if err != nil {
			return database.OrNotFound(err, "connected system")
		}
		if err := author.Check(system.Kind); err != nil {
			return err
		}
		var requestIDs []int64
		if err := tx.Model(&models.Step{}).Where("system_id = ? AND ended_at IS NULL", id).Pluck("request_id", &requestIDs).Error; err != nil {
			return err
		}
		err = s.changeSteps(tx, system.WorkspaceID, requestIDs, func() error {
			return s.end(tx.Where("system_id = ?", id), models.StepSkipped, models.SkipSystemRemoved, author.Actor)
		})
		if err != nil {
			return err
		}
		if err := tx.Delete(&system).Error; err != nil {
			return err
		}
		event := systemEvent("system.removed", &system)
		event.Count = int64(len(requestIDs))
		return s.Audit.Record(tx.DB, author.Caller, event)
	})
}

func systemEvent(action string, system *models.System) audit.Event {
	return audit.Event{Action: action, Subject: models.SubjectSystem, SubjectID: system.ID, Detail: string(system.Kind)}
}
