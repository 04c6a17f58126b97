package directory

import (
	"context"
	"sync/atomic"

	"userdesk/internal/database"
)

const (
	// mergeAfter users nearly fill the search index's pending list, at which point the writer would have to merge it itself.
	mergeAfter = 2 * MaxBatch
	// Only the columns that the planner chooses an index by. Autovacuum sees to the others.
	analyze = "ANALYZE (SKIP_LOCKED) users (workspace_id, id, sub, created_at, updated_at, search_text, email_key, name_key, external_id, restricted_at), grants (user_id)"
)

// Bulk runs a long series of writes, which tells wrote how many users each one changed. Meanwhile a second connection
// merges new entries into the search index, which takes a third of the work off the writer and keeps searches quick,
// and tells the planner how the table has grown. When Bulk returns, the users are ready to be searched.
func (s *Service) Bulk(ctx context.Context, write func(wrote func(changed int)) error) error {
	var total atomic.Int64
	nudge, done := make(chan struct{}, 1), make(chan struct{})
	go func() {
		defer close(done)
		var merged, analyzed int64
		for range nudge {
			if now := total.Load(); now-merged >= mergeAfter {
				grown := now >= 10*analyzed
				if merged = now; grown {
					analyzed = now
				}
				s.upkeep(ctx, now, grown)
			}
		}
		if now := total.Load(); now >= MaxBatch {
			s.upkeep(ctx, now, true)
		}
	}()
	defer func() {
		close(nudge)
		<-done
	}()
	return write(func(changed int) {
		total.Add(int64(changed))
		select {
		case nudge <- struct{}{}:
		default:
		}
	})
}

// upkeep only saves time, so its failure fails nothing.
func (s *Service) upkeep(ctx context.Context, changed int64, grown bool) {
	db := s.DB.Gorm(ctx)
	err := db.Exec("SELECT gin_clean_pending_list('users_search')").Error
	if grown && err == nil {
		var known float64
		if err = db.Raw("SELECT reltuples FROM pg_class WHERE oid = 'users'::regclass").Scan(&known).Error; err == nil && float64(changed) > known/20 {
			err = db.Exec(analyze).Error
		}
	}
	if err != nil && ctx.Err() == nil {
		s.Log.WarnContext(ctx, "index upkeep failed", "cause", database.SafeCause(err))
	}
}
