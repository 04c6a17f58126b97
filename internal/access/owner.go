package access

import (
	"context"

	"userdesk/internal/database"
	"userdesk/models"
)

const lastOwner = "This is the last owner. Make someone else an owner first."

// Operators lists every operator of the installation by name, each with their memberships.
func (s *Service) Operators(ctx context.Context) ([]models.Operator, error) {
	var operators []models.Operator
	err := s.DB.Gorm(ctx).Preload("Memberships.Workspace").Order("lower(coalesce(nullif(name, ''), email))").Find(&operators).Error
	return operators, err
}

// JoinAsAdmin lets an owner into a workspace. Being an owner gives no role by itself, so its audit log shows the entry.
func (s *Service) JoinAsAdmin(ctx context.Context, caller models.Caller, workspace *models.Workspace) error {
	return s.changeAs(ctx, caller, func(tx *database.Tx) error {
		inside := models.Caller{Workspace: workspace, Actor: caller.Actor}
		return s.grantRole(tx, inside, models.Membership{OperatorID: caller.Actor.Ref, Role: models.RoleAdmin})
	})
}

// SetOwner names an owner, or takes that away from any but the last.
func (s *Service) SetOwner(ctx context.Context, caller models.Caller, operatorID int64, owner bool) error {
	return s.changeOperator(ctx, caller, operatorID, func(tx *database.Tx, operator *models.Operator) error {
		return s.setOwner(tx, caller, operator, owner)
	})
}

// RemoveOperator deletes an account with its roles, sign-ins and links, unless it is the last owner's.
func (s *Service) RemoveOperator(ctx context.Context, caller models.Caller, operatorID int64) error {
	return s.changeOperator(ctx, caller, operatorID, func(tx *database.Tx, operator *models.Operator) error {
		for _, membership := range operator.Memberships {
			if err := s.revokeRole(tx, models.Caller{Workspace: membership.Workspace, Actor: caller.Actor}, operator.ID); err != nil {
				return err
			}
		}
		if err := tx.Delete(&models.AccessLink{}, "email = ?", operator.Email).Error; err != nil {
			return err
		}
		if err := tx.Delete(&models.Operator{}, operator.ID).Error; err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, caller, aboutOperator("operator.removed", operator.ID, ""))
	})
}

func (s *Service) changeOperator(ctx context.Context, caller models.Caller, id int64, work func(*database.Tx, *models.Operator) error) error {
	return s.changeAs(ctx, caller, func(tx *database.Tx) error {
		var operator models.Operator
		if err := tx.Preload("Memberships.Workspace").Take(&operator, "id = ?", id).Error; err != nil {
			return database.OrNotFound(err, "operator")
		}
		if err := work(tx, &operator); err != nil {
			return err
		}
		return keepOne(tx.Model(&models.Operator{}).Where("owner"), lastOwner)
	})
}
