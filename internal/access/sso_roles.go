package access

import (
	"context"
	"slices"
	"strings"

	"userdesk/internal/database"
	"userdesk/models"
)

// admitIdentity finds or makes the operator, and brings their roles up to date with their invitations and groups.
func (s *Service) admitIdentity(ctx context.Context, who identity, client Client) (pass Pass, err error) {
	err = s.change(ctx, func(tx *database.Tx) error {
		var invitations []*models.AccessLink
		if err := s.liveLinks(tx.DB, models.LinkInvitation).Find(&invitations, "email = ?", who.email).Error; err != nil {
			return err
		}
		roles, err := s.groupRoles(who.groups)
		if err != nil {
			return err
		}
		operator, err := s.operatorFor(tx, who, len(invitations)+len(roles) > 0)
		if err != nil {
			return err
		}
		for _, invitation := range invitations {
			if err := tx.Delete(&models.AccessLink{}, invitation.ID).Error; err != nil {
				return err
			}
			if err := s.join(tx, operator, invitation); err != nil {
				return err
			}
		}
		if err := s.followGroups(tx, operator, roles); err != nil {
			return err
		}
		pass, err = s.admit(tx, operator, client, "single sign-on")
		return err
	})
	return pass, err
}

// groupRoles gives the highest role that the groups have in each workspace, by its key.
func (s *Service) groupRoles(groups []string) (map[string]models.Role, error) {
	rules, err := s.Config.OIDC.Rules()
	roles := map[string]models.Role{}
	for _, rule := range rules {
		if slices.Contains(groups, rule.Group) && !roles[rule.Workspace].AtLeast(rule.Role) {
			roles[rule.Workspace] = rule.Role
		}
	}
	return roles, err
}

func (s *Service) operatorFor(tx *database.Tx, who identity, welcome bool) (*models.Operator, error) {
	operator, err := findOperator(tx.DB, "sso_identity = ?", who.key)
	if operator != nil || err != nil {
		return operator, err
	}
	if operator, err = findOperator(tx.DB, "email = ?", who.email); err != nil {
		return nil, err
	}
	if operator != nil {
		return operator, s.linkIdentity(tx, operator, who)
	}
	if !welcome {
		return nil, models.Errorf(models.KindForbidden, "%s has no role in Userdesk. Ask an admin for an invitation.", who.email)
	}
	operator = &models.Operator{Email: who.email, Name: who.name, Vouched: true, SSOIdentity: who.key}
	if err := s.insertOperator(tx, models.SystemCaller(nil), operator); err != nil {
		return nil, err
	}
	if operator.Owner {
		return nil, models.Errorf(models.KindForbidden, "Userdesk is not set up yet. The first operator comes in by the link that the server printed.")
	}
	return operator, nil
}

// linkIdentity ties an account to the provider's subject, at its first single sign-on.
func (s *Service) linkIdentity(tx *database.Tx, operator *models.Operator, who identity) error {
	// Emails are given out again when people leave.
	if issuer, _, _ := strings.Cut(who.key, " "); strings.HasPrefix(operator.SSOIdentity, issuer+" ") {
		return models.Errorf(models.KindForbidden, "%s belongs to another person at the identity provider. An owner can reset the account.", who.email)
	}
	// Any admin can make an account in a colleague's name. Its password must not open what the colleague's groups bring.
	if !operator.Vouched {
		if err := s.stripCredentials(tx, operator); err != nil {
			return err
		}
	}
	if err := tx.Model(operator).Updates(models.Operator{SSOIdentity: who.key, Vouched: true}).Error; err != nil {
		return err
	}
	return s.Audit.Record(tx.DB, operator.Caller(), aboutOperator("operator.linked", operator.ID, ""))
}

// followGroups sets the roles that come from groups, and leaves alone those that a person gave.
func (s *Service) followGroups(tx *database.Tx, operator *models.Operator, roles map[string]models.Role) error {
	var workspaces []*models.Workspace
	if err := tx.Find(&workspaces).Error; err != nil {
		return err
	}
	for _, workspace := range workspaces {
		held, err := findMembership(tx, workspace.ID, operator.ID)
		if err != nil {
			return err
		}
		switch role, system := roles[workspace.Key], models.SystemCaller(workspace); {
		case held != nil && !held.FromGroup:
		case role != "":
			err = s.grantRole(tx, system, models.Membership{OperatorID: operator.ID, Role: role, FromGroup: true})
		case held != nil:
			err = s.revokeRole(tx, system, operator.ID)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
