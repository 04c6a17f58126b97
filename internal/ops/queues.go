package ops

import (
	"context"

	"userdesk/internal/database"
)

// jobGroup sums up the jobs of one kind in one state.
type jobGroup struct {
	Queue, Kind, State string
	Count              float64
	// WaitSeconds is how long the oldest has been due without a worker.
	WaitSeconds float64
}

func jobGroups(ctx context.Context, db *database.DB) (groups []jobGroup, err error) {
	err = db.Gorm(ctx).Raw(`SELECT queue, kind, state, count(*) AS count, greatest(0, extract(epoch FROM
			now() - min(scheduled_at) FILTER (WHERE state IN ('available', 'scheduled', 'retryable'))))::float8 AS wait_seconds
		FROM river_job GROUP BY queue, kind, state`).Scan(&groups).Error
	return groups, err
}
