package access

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"userdesk/internal/database"
	"userdesk/models"
)

// Members lists the caller's workspace's memberships, each with its operator, by name.
func (s *Service) Members(ctx context.Context, caller models.Caller) ([]models.Membership, error) {
	var members []models.Membership
	err := s.DB.Gorm(ctx).Joins("Operator").Where("workspace_id = ?", caller.Workspace.ID).
		Order(`lower(coalesce(nullif("Operator".name, ''), "Operator".email))`).Find(&members).Error
	return members, err
}

// SetRole changes a member's role.
func (s *Service) SetRole(ctx context.Context, caller models.Caller, operatorID int64, role models.Role) error {
	if err := checkRole(role); err != nil {
		return err
	}
	return s.changeMember(ctx, caller, operatorID, func(tx *database.Tx, membership models.Membership) error {
		membership.Role = role
		return s.grantRole(tx, caller, membership)
	})
}

// RemoveMember takes an operator out of the caller's workspace. Their account stays.
func (s *Service) RemoveMember(ctx context.Context, caller models.Caller, operatorID int64) error {
	return s.changeMember(ctx, caller, operatorID, func(tx *database.Tx, _ models.Membership) error {
		return s.revokeRole(tx, caller, operatorID)
	})
}

func (s *Service) changeMember(ctx context.Context, caller models.Caller, operatorID int64, work func(*database.Tx, models.Membership) error) error {
	return s.changeAs(ctx, caller, func(tx *database.Tx) error {
		membership, err := findMembership(tx, caller.Workspace.ID, operatorID)
		if err != nil {
			return err
		}
		if membership == nil {
			return models.NotFound("member")
		}
		if err := work(tx, *membership); err != nil || membership.Role != models.RoleAdmin {
			return err
		}
		admins := tx.Model(&models.Membership{}).Where("workspace_id = ? AND role = ?", caller.Workspace.ID, models.RoleAdmin)
		return keepOne(admins, "This is the workspace's last admin. Make someone else an admin first.")
	})
}

// keepOne fails, and so rolls a change back, if it has left none of the rows.
func keepOne(rows *gorm.DB, message string) error {
	var left int64
	if err := rows.Count(&left).Error; err != nil || left > 0 {
		return err
	}
	return models.Errorf(models.KindConflict, "%s", message)
}

func (s *Service) revokeRole(tx *database.Tx, caller models.Caller, operatorID int64) error {
	if err := tx.Delete(&models.Membership{}, "workspace_id = ? AND operator_id = ?", caller.Workspace.ID, operatorID).Error; err != nil {
		return err
	}
	if err := voidInvitations(tx, caller.Workspace.ID, operatorID); err != nil {
		return err
	}
	return s.Audit.Record(tx.DB, caller, aboutOperator("member.removed", operatorID, ""))
}

// voidInvitations closes the ways back in for someone whose role changes: links that they made, and links to them.
func voidInvitations(tx *database.Tx, workspaceID, operatorID int64) error {
	return tx.Exec(`DELETE FROM access_links WHERE workspace_id = $1
		AND (created_by = $2 OR email = (SELECT email FROM operators WHERE id = $2))`, workspaceID, operatorID).Error
}

// grantRole makes or changes a membership of the caller's workspace.
func (s *Service) grantRole(tx *database.Tx, caller models.Caller, membership models.Membership) error {
	membership.WorkspaceID = caller.Workspace.ID
	before, err := findMembership(tx, membership.WorkspaceID, membership.OperatorID)
	if err != nil {
		return err
	}
	if err := tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&membership).Error; err != nil {
		return err
	}
	action := "member.added"
	if before != nil {
		if before.Role == membership.Role {
			return nil
		}
		action = "member.role_changed"
	}
	if err := voidInvitations(tx, membership.WorkspaceID, membership.OperatorID); err != nil {
		return err
	}
	return s.Audit.Record(tx.DB, caller, aboutOperator(action, membership.OperatorID, string(membership.Role)))
}

// findMembership returns nil if there is none.
func findMembership(tx *database.Tx, workspaceID, operatorID int64) (*models.Membership, error) {
	var membership models.Membership
	found := tx.Find(&membership, "workspace_id = ? AND operator_id = ?", workspaceID, operatorID)
	if found.RowsAffected == 0 {
		return nil, found.Error
	}
	return &membership, found.Error
}
