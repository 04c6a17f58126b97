package directory

import (
	"context"

	"userdesk/internal/database"
)

// Only the columns that the planner chooses an index by. Autovacuum sees to the others.
const analyze = "ANALYZE (SKIP_LOCKED) users (workspace_id, id, sub, created_at, updated_at, search_text, email_key, name_key, external_id, restricted_at), grants (user_id)"

// Bulk runs a long series of writes, which tells wrote how many users each one changed. The planner
// hears of the growth at each tenfold step, and when Bulk returns the users are quick to search.
func (s *Service) Bulk(ctx context.Context, write func(wrote func(changed int)) error) error {
	total, next := 0, 2*MaxBatch
	err := write(func(changed int) {
		if total += changed; total >= next {
			next = 10 * total
			s.settle(ctx, total)
		}
	})
	if total >= MaxBatch {
		s.settle(ctx, total)
	}
	return err
}

// settle only saves time later, so its failure fails nothing.
func (s *Service) settle(ctx context.Context, changed int) {
	db := s.DB.Gorm(ctx)
	var known float64
	err := db.Raw("SELECT reltuples FROM pg_class WHERE oid = 'users'::regclass").Scan(&known).Error
	if err == nil && float64(changed) > known/20 {
		err = db.Exec(analyze).Error
	}
	if err == nil {
		err = db.Exec("SELECT gin_clean_pending_list('users_search')").Error
	}
	if err != nil && ctx.Err() == nil {
		s.Log.WarnContext(ctx, "index upkeep failed", "cause", database.SafeCause(err))
	}
}
