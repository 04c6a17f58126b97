package access

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"userdesk/internal/database"
	"userdesk/models"
)

// NewOperator describes an operator to create, and their role in the caller's workspace.
type NewOperator struct {
	Email    string
	Name     string
	Password string
	Role     models.Role
	// Owner is also true, whatever it says, for the installation's first operator.
	Owner bool
}

// CreateOperator makes an operator for the command line. An existing one, given with their password, joins the workspace.
func (s *Service) CreateOperator(ctx context.Context, caller models.Caller, input NewOperator) (*models.Operator, error) {
	if err := checkRole(input.Role); err != nil {
		return nil, err
	}
	operator, err := s.prepareOperator(ctx, input.Email, input.Name, input.Password)
	if err != nil {
		return nil, err
	}
	operator.Vouched = true
	err = s.change(ctx, func(tx *database.Tx) error {
		existing, err := findOperator(tx.DB, "email = ?", operator.Email)
		if err != nil {
			return err
		}
		if existing == nil {
			err = s.insertOperator(tx, caller, operator)
		} else {
			operator, err = existing, s.checkSamePerson(tx, caller, existing, input.Password)
		}
		if err != nil {
			return err
		}
		if input.Owner {
			if err := s.setOwner(tx, caller, operator, true); err != nil {
				return err
			}
		}
		return s.grantRole(tx, caller, models.Membership{OperatorID: operator.ID, Role: input.Role})
	})
	return operator, err
}

// checkSamePerson keeps a role from going to whoever took an email first, through another workspace's invitation.
func (s *Service) checkSamePerson(tx *database.Tx, caller models.Caller, existing *models.Operator, password string) error {
	membership, err := findMembership(tx, caller.Workspace.ID, existing.ID)
	if err != nil {
		return err
	}
	if membership != nil {
		return models.Errorf(models.KindConflict, "%s is already a member of %s.", existing.Email, caller.Workspace.Key)
	}
	matches, err := s.passwordMatches(tx.Context(), password, existing.PasswordHash)
	if err == nil && !matches {
		return models.Errorf(models.KindConflict, "%s is already an operator, with another password. Invite them from the workspace's settings.", existing.Email)
	}
	return err
}

// prepareOperator checks and hashes before any lock is taken. With passwords turned off, it needs none.
func (s *Service) prepareOperator(ctx context.Context, email, name, password string) (operator *models.Operator, err error) {
	operator = &models.Operator{}
	if operator.Name, err = checkName("name", name); err != nil {
		return nil, err
	}
	if operator.Email, err = checkEmail(email); err != nil {
		return nil, err
	}
	if s.Config.PasswordSignIn || password != "" {
		operator.PasswordHash, err = s.hashPassword(ctx, password)
	}
	return operator, err
}

func (s *Service) insertOperator(tx *database.Tx, caller models.Caller, operator *models.Operator) error {
	if err := tx.Raw(noOperators).Scan(&operator.Owner).Error; err != nil {
		return err
	}
	if err := tx.Create(operator).Error; err != nil {
		return err
	}
	if err := tx.Delete(&models.AccessLink{}, "kind = ?", models.LinkSetup).Error; err != nil {
		return err
	}
	return s.Audit.Record(tx.DB, models.Caller{Actor: caller.Actor}, aboutOperator("operator.created", operator.ID, ""))
}

func (s *Service) setOwner(tx *database.Tx, caller models.Caller, operator *models.Operator, owner bool) error {
	if operator.Owner == owner {
		return nil
	}
	if err := tx.Model(operator).Omit(clause.Associations).Update("owner", owner).Error; err != nil {
		return err
	}
	action := "owner.named"
	if !owner {
		action = "owner.removed"
		if err := tx.Delete(&models.AccessLink{}, "kind = ? AND created_by = ?", models.LinkReset, operator.ID).Error; err != nil {
			return err
		}
	}
	return s.Audit.Record(tx.DB, models.Caller{Actor: caller.Actor}, aboutOperator(action, operator.ID, ""))
}

// findOperator returns nil if there is none.
func findOperator(db *gorm.DB, condition string, args ...any) (*models.Operator, error) {
	var operator models.Operator
	found := db.Where(condition, args...).Find(&operator)
	if found.RowsAffected == 0 {
		return nil, found.Error
	}
	return &operator, found.Error
}
