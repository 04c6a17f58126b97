package access

import (
	"cmp"
	"context"
	"regexp"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

var workspaceKey = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// CreateWorkspace makes a workspace, named by its key if name is empty. An operator who makes one becomes its admin.
func (s *Service) CreateWorkspace(ctx context.Context, actor models.Actor, key, name string) (workspace *models.Workspace, err error) {
	err = s.change(ctx, func(tx *database.Tx) (err error) {
		workspace, err = s.insertWorkspace(tx, actor, key, name)
		return err
	})
	return workspace, err
}

func (s *Service) insertWorkspace(tx *database.Tx, actor models.Actor, key, name string) (*models.Workspace, error) {
	if !workspaceKey.MatchString(key) {
		return nil, models.Invalid("key", "A workspace's key is 1 to 64 letters, digits, _ and -, such as acme.")
	}
	name, err := checkName("workspace_name", name)
	if err != nil {
		return nil, err
	}
	workspace := models.NewWorkspace(key, cmp.Or(name, key))
	if err := tx.Create(workspace).Error; database.HasCode(err, database.UniqueViolation) {
		return nil, &models.Error{Kind: models.KindConflict, Field: "key", Message: "A workspace with the key " + key + " already exists."}
	} else if err != nil {
		return nil, err
	}
	caller := models.Caller{Workspace: workspace, Actor: actor}
	if err := s.Audit.Record(tx.DB, caller, aboutWorkspace("workspace.created", workspace, "")); err != nil {
		return nil, err
	}
	if actor.Kind != models.ActorOperator {
		return workspace, nil
	}
	return workspace, s.grantRole(tx, caller, models.Membership{OperatorID: actor.Ref, Role: models.RoleAdmin})
}

func aboutWorkspace(action string, workspace *models.Workspace, detail string) audit.Event {
	return audit.Event{Action: action, Subject: models.SubjectWorkspace, SubjectID: workspace.ID, Detail: detail}
}

// Workspaces lists every workspace of the installation, by name.
func (s *Service) Workspaces(ctx context.Context) ([]*models.Workspace, error) {
	var workspaces []*models.Workspace
	err := s.DB.Gorm(ctx).Order("lower(name), id").Find(&workspaces).Error
	return workspaces, err
}
