package directory

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/database"
)

// Only the columns that the planner chooses an index by. Autovacuum sees to the others.
const analyze = "ANALYZE (SKIP_LOCKED) users (workspace_id, id, sub, created_at, updated_at, search_text, email_key, name_key, external_id, restricted_at), grants (user_id)"

// New entries wait in a list until they are merged into the search index. Merging is much cheaper
// in large lots, but every search reads the whole list. So bulk writes let it grow only while nobody searches.
const (
	longPendingList  = "SET LOCAL gin_pending_list_limit = '64MB'; SET LOCAL work_mem = '64MB'"
	shortPendingList = "SET LOCAL gin_pending_list_limit = '2MB'"
	// searchersGone is how long the index must go unread for that.
	searchersGone = 10 * time.Second
)

// Bulk runs a long series of writes, which after each one's commit tells wrote how many users it changed. They give
// way to searches. The planner hears of the growth at each tenfold step, and when Bulk returns the users are quick to search.
func (s *Service) Bulk(ctx context.Context, write func(wrote func(changed int)) error) error {
	defer s.pendingList.Store(nil)
	var pace pacer
	// A merge has a connection of its own, and so another core, while the writes go on.
	var merges errgroup.Group
	merges.SetLimit(1)
	merge := func() error {
		s.mergePending(ctx)
		return nil
	}
	total, next, unmerged := 0, 2*MaxBatch, 0
	err := write(func(changed int) {
		if total += changed; total >= next {
			next = 10 * total
			s.settle(ctx, total)
		}
		s.giveWay(ctx, &pace)
		if time.Since(pace.searchedAt) < searchersGone {
			s.pendingList.Store(new(shortPendingList))
		} else {
			s.pendingList.Store(new(longPendingList))
			if unmerged += changed; unmerged >= usersPerMerge && merges.TryGo(merge) {
				unmerged = 0
			}
		}
	})
	_ = merges.Wait() // A merge reports its own failure.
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
	s.warnOfUpkeep(ctx, upkeepFailed, err)
}

const upkeepFailed = "index upkeep failed"

func (s *Service) warnOfUpkeep(ctx context.Context, message string, err error) {
	if err != nil && ctx.Err() == nil {
		s.Log.WarnContext(ctx, message, "cause", database.SafeCause(err))
	}
}
