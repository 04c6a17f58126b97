package access

import (
	"context"
	"time"

	"userdesk/internal/database"
	"userdesk/models"
)

// CodeQuota marks the refusal of a request that would pass a quota.
const CodeQuota = "quota"

// Allowance is where a workspace stands with one quota.
type Allowance struct {
	Limit, Remaining int
	ResetsAt         time.Time
}

// SpendLookups counts users asked for through MoEngage's API against the workspace's limit for a minute.
// The allowance is also returned with a refusal.
func (k *Keys) SpendLookups(ctx context.Context, workspace *models.Workspace, users int) (allowance Allowance, err error) {
	err = k.DB.Transact(ctx, func(tx *database.Tx) error {
		allowance, err = k.spend(tx, workspace, "users a minute", workspace.MoengageUsersPerMinute, time.Minute, users)
		return err
	})
	return allowance, err
}

// SpendExport counts an export through Authgear's API against the workspace's limit for a day, unless tx rolls back.
func (k *Keys) SpendExport(tx *database.Tx, workspace *models.Workspace) (Allowance, error) {
	return k.spend(tx, workspace, "exports a day", workspace.AuthgearExportsPerDay, 24*time.Hour, 1)
}

// spend takes amount from a quota whose period starts with its first use. The refusal rolls tx back, so it uses none.
func (k *Keys) spend(tx *database.Tx, workspace *models.Workspace, name string, limit int, period time.Duration, amount int) (Allowance, error) {
	if err := tx.EndIfAbandoned(); err != nil {
		return Allowance{}, err
	}
	var quota struct {
		Used     int
		ResetsAt time.Time
	}
	now := k.Now()
	err := tx.Raw(`INSERT INTO api_quotas AS q VALUES (?, ?, ?, ?) ON CONFLICT (workspace_id, name) DO UPDATE SET
			used = excluded.used + CASE WHEN q.resets_at > ? THEN q.used ELSE 0 END,
			resets_at = CASE WHEN q.resets_at > ? THEN q.resets_at ELSE excluded.resets_at END
		RETURNING used, resets_at`, workspace.ID, name, amount, now.Add(period), now, now).Scan(&quota).Error
	allowance := Allowance{Limit: limit, Remaining: limit - quota.Used, ResetsAt: quota.ResetsAt}
	if err != nil || allowance.Remaining >= 0 {
		return allowance, err
	}
	allowance.Remaining = max(0, allowance.Remaining+amount)
	return allowance, models.Errorf(models.KindRateLimited, "This would pass the workspace's limit of %d %s.", limit, name).WithCode(CodeQuota)
}
