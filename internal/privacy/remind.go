package privacy

import (
	"context"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// reminders are the notifications that a request gets once, on first coming into a view.
var reminders = map[models.Event]View{
	models.EventRequestAwaitingApproval: ViewApproval,
	models.EventRequestDueSoon:          ViewDueSoon,
	models.EventRequestOverdue:          ViewOverdue,
}

func (s *Service) remindAll(ctx context.Context) error {
	for reminder, view := range reminders {
		condition, _ := s.viewCondition(view)
		var due []models.Request
		if err := s.DB.Gorm(ctx).Select("id", "workspace_id").Where(condition).Find(&due, "? <> ALL(notified)", reminder).Error; err != nil {
			return err
		}
		for id, ids := range idsByWorkspace(due) {
			workspace := &models.Workspace{ID: id}
			if err := s.locked(ctx, workspace, func(tx *database.Tx) error { return s.remind(tx, workspace, reminder, ids) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// remind notifies of those of the requests that the reminder is true of, and has not been sent for.
func (s *Service) remind(tx *database.Tx, workspace *models.Workspace, reminder models.Event, ids []int64) error {
	condition, _ := s.viewCondition(reminders[reminder])
	ids, err := selectIDs(tx, "UPDATE requests SET notified = notified || @reminder::text WHERE id = ANY(@ids) AND @reminder <> ALL(notified) AND "+condition+" RETURNING id",
		pgx.NamedArgs{"ids": ids, "reminder": reminder})
	if err != nil {
		return err
	}
	return s.systems.Notify(tx, workspace.ID, reminder, ids...)
}
