package ops

import (
	"context"
	"time"

	"userdesk/internal/core"
)

const (
	upkeepInterval = time.Hour
	// abandonedAfter is the longest that a job may run, and so that a write may honestly stay unfinished.
	abandonedAfter = 24 * time.Hour
	auditBatch     = 10_000
)

// RegisterUpkeep adds the sweeps that drop old audit entries and abandoned writes. Call it before the workers start.
func RegisterUpkeep(env *core.Env) {
	env.Jobs.Sweep("audit retention", upkeepInterval, func(ctx context.Context) error { return pruneAudit(ctx, env) })
	env.Jobs.Sweep("unfinished writes", upkeepInterval, func(ctx context.Context) error {
		return env.Blobs.SweepUnfinished(ctx, env.Now().Add(-abandonedAfter))
	})
}

// pruneAudit keeps entries about the whole installation as long as any workspace keeps its own.
func pruneAudit(ctx context.Context, env *core.Env) error {
	for {
		deleted := env.DB.Gorm(ctx).Exec(`DELETE FROM audit_entries WHERE id IN (
			SELECT e.id FROM audit_entries e LEFT JOIN workspaces w ON w.id = e.workspace_id
			WHERE e.at < ?::timestamptz - make_interval(days => coalesce(w.audit_retention_days, (SELECT max(audit_retention_days) FROM workspaces)))
			LIMIT ?)`, env.Now(), auditBatch)
		if deleted.Error != nil || deleted.RowsAffected < auditBatch {
			return deleted.Error
		}
	}
}
