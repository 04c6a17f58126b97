package connectors

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/database"
	"userdesk/models"
)

const keepNotifications = 30 * 24 * time.Hour

// Notify tells the systems that asked for the event, once tx commits. The ids are those of requests or of exports.
func (s *Service) Notify(tx *database.Tx, workspaceID int64, event models.Event, ids ...int64) error {
	if len(ids) == 0 {
		return nil
	}
	var systemIDs []int64
	err := tx.Raw(`WITH listeners AS (SELECT id FROM systems WHERE workspace_id = ? AND kind = 'notifications'
				AND definition->'events' @> to_jsonb(?::text) FOR KEY SHARE),
			queued AS (INSERT INTO notifications (system_id, event, subject_id, created_at, due_at)
				SELECT listeners.id, ?, subject, ?, ? FROM listeners, unnest(?::bigint[]) subject)
		SELECT id FROM listeners`, workspaceID, event, event, s.Now(), s.Now(), idArray(ids)).Scan(&systemIDs).Error
	if err != nil {
		return err
	}
	return s.wake(tx, systemIDs...)
}

func (c *courier) sendNotifications(ctx context.Context) (more bool, err error) {
	var due []models.Notification
	err = c.DB.Gorm(ctx).Where("system_id = ? AND due_at <= ?", c.system.ID, c.Now()).Order("due_at, id").Limit(callsAtOnce).Find(&due).Error
	if err != nil {
		return false, err
	}
	var attempts errgroup.Group
	for _, notification := range due {
		attempts.Go(func() error { return c.sendNotification(ctx, notification) })
	}
	return len(due) > 0, attempts.Wait()
}

func (c *courier) sendNotification(ctx context.Context, n models.Notification) error {
	data := messageData{Workspace: c.workspace.Key, RequestID: n.SubjectID}
	if n.Event == models.EventExportReady {
		data = messageData{Workspace: c.workspace.Key, ExportID: n.SubjectID}
	}
	change := models.Notification{Attempts: n.Attempts + 1}
	if _, failure := c.send(ctx, c.credentials, n.MessageID, message{string(n.Event), n.CreatedAt.UTC(), data}); failure != nil {
		change.Cause, change.DueAt = failure.cause, failure.nextAttempt(c.Now(), n.Attempts)
	} else {
		change.DeliveredAt = new(c.Now())
	}
	return c.fenced(ctx, func(tx *database.Tx) error {
		return tx.Where("id = ?", n.ID).Select("attempts", "cause", "due_at", "delivered_at").Updates(&change).Error
	})
}

func (s *Service) forgetOldNotifications(ctx context.Context) error {
	return s.DB.Gorm(ctx).Exec("DELETE FROM notifications WHERE due_at IS NULL AND created_at < ?", s.Now().Add(-keepNotifications)).Error
}
