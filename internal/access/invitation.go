package access

import (
	"context"

	"userdesk/internal/database"
	"userdesk/models"
)

// Invite returns a link that gives an email a role in the caller's workspace, in place of any earlier one.
// An operator who exists needs the link too: that an account bears an email does not prove whose it is.
func (s *Service) Invite(ctx context.Context, caller models.Caller, email string, role models.Role) (url string, err error) {
	if email, err = checkEmail(email); err != nil {
		return "", err
	}
	if err := checkRole(role); err != nil {
		return "", err
	}
	err = s.changeAs(ctx, caller, func(tx *database.Tx) error {
		member, err := findOperator(tx.DB, "email = ? AND id IN (SELECT operator_id FROM memberships WHERE workspace_id = ?)", email, caller.Workspace.ID)
		if err != nil {
			return err
		}
		if member != nil {
			return models.Invalid("email", "%s is already a member.", email)
		}
		if err := tx.Delete(&models.AccessLink{}, "workspace_id = ? AND email = ?", caller.Workspace.ID, email).Error; err != nil {
			return err
		}
		link := models.AccessLink{Kind: models.LinkInvitation, Email: email, WorkspaceID: &caller.Workspace.ID, Role: role}
		if url, err = s.issueLink(tx, caller.Actor, link); err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, caller, aboutWorkspace("invitation.created", caller.Workspace, string(role)))
	})
	return url, err
}

// Invitations lists the open invitations of the caller's workspace.
func (s *Service) Invitations(ctx context.Context, caller models.Caller) ([]models.AccessLink, error) {
	var links []models.AccessLink
	err := s.liveLinks(s.DB.Gorm(ctx), models.LinkInvitation).Where("workspace_id = ?", caller.Workspace.ID).Order("email").Find(&links).Error
	return links, err
}

// WithdrawInvitation ends an open invitation.
func (s *Service) WithdrawInvitation(ctx context.Context, caller models.Caller, id int64) error {
	return s.changeAs(ctx, caller, func(tx *database.Tx) error {
		withdrawn := tx.Delete(&models.AccessLink{}, "workspace_id = ? AND id = ?", caller.Workspace.ID, id)
		if withdrawn.Error != nil {
			return withdrawn.Error
		}
		if withdrawn.RowsAffected == 0 {
			return models.NotFound("invitation")
		}
		return s.Audit.Record(tx.DB, caller, aboutWorkspace("invitation.withdrawn", caller.Workspace, ""))
	})
}

// Invitation returns what an invitation offers, and whether its email has an account already.
func (s *Service) Invitation(ctx context.Context, token string) (link *models.AccessLink, hasAccount bool, err error) {
	if link, err = s.Link(ctx, models.LinkInvitation, token); err != nil {
		return nil, false, err
	}
	existing, err := findOperator(s.DB.Gorm(ctx), "email = ?", link.Email)
	return link, existing != nil, err
}

// Accept uses an invitation for the signed-in operator whom it names.
func (s *Service) Accept(ctx context.Context, token string, operator *models.Operator) error {
	return s.change(ctx, func(tx *database.Tx) error {
		link, err := s.useLink(tx, models.LinkInvitation, token)
		if err != nil {
			return err
		}
		if link.Email != operator.Email {
			return models.Errorf(models.KindForbidden, "This invitation is for another email.")
		}
		return s.join(tx, operator, link)
	})
}

// AcceptAsNew uses an invitation to make an account, and signs it in. It never touches an account that exists.
func (s *Service) AcceptAsNew(ctx context.Context, token, name, password string, client Client) (pass Pass, err error) {
	if !s.Config.PasswordSignIn {
		return pass, errPasswordsOff
	}
	link, err := s.Link(ctx, models.LinkInvitation, token)
	if err != nil {
		return pass, err
	}
	operator, err := s.prepareOperator(ctx, link.Email, name, password)
	if err != nil {
		return pass, err
	}
	err = s.change(ctx, func(tx *database.Tx) error {
		if _, err := s.useLink(tx, models.LinkInvitation, token); err != nil {
			return err
		}
		invitingOwner, err := findOperator(tx.DB, "id = ? AND owner", link.CreatedBy)
		if err != nil {
			return err
		}
		operator.Vouched = invitingOwner != nil
		if err := s.insertOperator(tx, models.SystemCaller(nil), operator); database.HasCode(err, database.UniqueViolation) {
			return models.Errorf(models.KindConflict, "This email has an account already. Sign in to accept the invitation.")
		} else if err != nil {
			return err
		}
		if err := s.join(tx, operator, link); err != nil {
			return err
		}
		pass, err = s.openSession(tx, operator, client, "invitation")
		return err
	})
	return pass, err
}

func (s *Service) join(tx *database.Tx, operator *models.Operator, invitation *models.AccessLink) error {
	caller := operator.Caller()
	caller.Workspace = invitation.Workspace
	return s.grantRole(tx, caller, models.Membership{OperatorID: operator.ID, Role: invitation.Role})
}
