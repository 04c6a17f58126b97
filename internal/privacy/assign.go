package privacy

import (
	"context"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// owners lists the members who can own a request: agents and above.
func (s *Service) owners(ctx context.Context, workspace *models.Workspace) (owners []models.Actor, err error) {
	err = s.DB.Gorm(ctx).Raw(`SELECT 'operator' AS kind, id AS ref FROM memberships JOIN operators ON id = operator_id
		WHERE workspace_id = ? AND role <> ? ORDER BY lower(coalesce(nullif(name, ''), email))`, workspace.ID, models.RoleViewer).Scan(&owners).Error
	return owners, err
}

// Assign makes an agent or above the request's owner, or nobody if operatorID is 0.
func (s *Service) Assign(ctx context.Context, caller models.Caller, id, operatorID int64) (*models.Request, error) {
	owners, err := s.owners(ctx, caller.Workspace)
	if err != nil {
		return nil, err
	}
	if operatorID != 0 && !slices.Contains(owners, models.Actor{Kind: models.ActorOperator, Ref: operatorID}) {
		return nil, models.Invalid("owner", "Choose an agent, manager or admin of this workspace.")
	}
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		if r.OwnerID == operatorID {
			return nil
		}
		return s.update(tx, caller, event{kind: models.EventAssigned, detail: strconv.FormatInt(operatorID, 10)},
			"owner_id = @owner", pgx.NamedArgs{"owner": operatorID}, r.ID)
	})
}

// Assignee returns whom an event of the kind models.EventAssigned made the owner. Its Ref is 0 for nobody.
func Assignee(e models.RequestEvent) models.Actor {
	id, _ := strconv.ParseInt(e.Detail, 10, 64)
	return models.Actor{Kind: models.ActorOperator, Ref: id}
}
