package access

import (
	"context"

	"userdesk/internal/database"
	"userdesk/models"
)

// Setup is the first operator and the first workspace.
type Setup struct {
	Email, Name, Password       string
	WorkspaceKey, WorkspaceName string
}

// NeedsSetup reports whether the installation has no operator yet.
func (s *Service) NeedsSetup(ctx context.Context) (empty bool, err error) {
	err = s.DB.Gorm(ctx).Raw(noOperators).Scan(&empty).Error
	return empty, err
}

const noOperators = "SELECT NOT EXISTS (SELECT FROM operators)"

// SetupLink returns a new link that makes the first operator, or "" if there is one.
// Each node prints its own, and all end when one is used.
func (s *Service) SetupLink(ctx context.Context) (url string, err error) {
	err = s.change(ctx, func(tx *database.Tx) error {
		var empty bool
		if err := tx.Raw(noOperators).Scan(&empty).Error; err != nil || !empty {
			return err
		}
		url, err = s.issueLink(tx, models.Actor{}, models.AccessLink{Kind: models.LinkSetup})
		return err
	})
	return url, err
}

// SetUp makes the owner and signs them in, as admin of the workspaces that exist, or else of a new one.
func (s *Service) SetUp(ctx context.Context, token string, input Setup, client Client) (pass Pass, err error) {
	if _, err := s.Link(ctx, models.LinkSetup, token); err != nil {
		return pass, err
	}
	operator, err := s.prepareOperator(ctx, input.Email, input.Name, input.Password)
	if err != nil {
		return pass, err
	}
	operator.Vouched = true
	err = s.change(ctx, func(tx *database.Tx) error {
		if _, err := s.useLink(tx, models.LinkSetup, token); err != nil {
			return err
		}
		if err := s.insertOperator(tx, models.SystemCaller(nil), operator); err != nil {
			return err
		}
		if err := s.joinFirstWorkspaces(tx, operator, input); err != nil {
			return err
		}
		pass, err = s.openSession(tx, operator, client, "set-up link")
		return err
	})
	return pass, err
}

func (s *Service) joinFirstWorkspaces(tx *database.Tx, operator *models.Operator, input Setup) error {
	caller := operator.Caller()
	var workspaces []*models.Workspace
	if err := tx.Find(&workspaces).Error; err != nil {
		return err
	}
	if len(workspaces) == 0 {
		_, err := s.insertWorkspace(tx, caller.Actor, input.WorkspaceKey, input.WorkspaceName)
		return err
	}
	for _, caller.Workspace = range workspaces {
		if err := s.grantRole(tx, caller, models.Membership{OperatorID: operator.ID, Role: models.RoleAdmin}); err != nil {
			return err
		}
	}
	return nil
}
