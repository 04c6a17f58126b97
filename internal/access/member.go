package access

import (
	"gorm.io/gorm/clause"

	"userdesk/internal/database"
	"userdesk/models"
)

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
