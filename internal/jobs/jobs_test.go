package jobs_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/riverqueue/river"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

type probeArgs struct{ ID int64 }

func (probeArgs) Kind() string { return "probe" }

func waiting(t *testing.T, a *testenv.App) (count int) {
	t.Helper()
	testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT count(*) FROM river_job WHERE kind = 'probe'").Scan(&count).Error)
	return count
}

func TestJobSharesTheFateOfItsTransaction(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	undone := errors.New("undone")
	err := a.DB.Transact(t.Context(), func(tx *database.Tx) error {
		testenv.OK(t, a.Jobs.Enqueue(tx, probeArgs{1}))
		return undone
	})
	testenv.Equal(t, errors.Is(err, undone), true)
	testenv.Equal(t, waiting(t, a), 0)
}

func TestStoredErrorQuotesNoValue(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	jobs.Handle(a.Jobs, func(ctx context.Context, _ *river.Job[probeArgs]) error {
		return a.DB.Gorm(ctx).Exec("SELECT ?::text::int", "mara@example.com").Error
	})
	testenv.OK(t, a.Jobs.Revive(t.Context(), "probe:1", probeArgs{1}))
	a.StartWorkers()
	var stored string
	testenv.Eventually(t, "the job has failed", func() bool {
		testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT coalesce(errors::text, '') FROM river_job WHERE kind = 'probe'").Scan(&stored).Error)
		return stored != ""
	})
	testenv.Equal(t, strings.Contains(stored, "22P02") && !strings.Contains(stored+a.Logs(), "mara"), true)
}

func TestReviveAddsAJobOnlyIfNoneIsAlive(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	testenv.OK(t, a.Jobs.WithLease(t.Context(), "probe:1", func(ctx context.Context, _ *jobs.Lease) error {
		return a.Jobs.Revive(ctx, "probe:1", probeArgs{1})
	}))
	testenv.Equal(t, waiting(t, a), 0)
	for range 2 {
		testenv.OK(t, a.Jobs.Revive(t.Context(), "probe:1", probeArgs{1}))
	}
	testenv.Equal(t, waiting(t, a), 1)

	// A crashed worker leaves its job marked as running.
	testenv.OK(t, a.DB.Gorm(t.Context()).Exec("UPDATE river_job SET state = 'running'").Error)
	testenv.OK(t, a.Jobs.Revive(t.Context(), "probe:1", probeArgs{1}))
	testenv.Equal(t, waiting(t, a), 2)
}

func TestWorkerThatLostItsLeaseCannotPublish(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	err := a.Jobs.WithLease(t.Context(), "work", func(ctx context.Context, stale *jobs.Lease) error {
		takeOver := func() error {
			return a.Jobs.WithLease(ctx, "work", func(ctx context.Context, fresh *jobs.Lease) error { return a.DB.Transact(ctx, fresh.Fence) })
		}
		testenv.Equal(t, errors.Is(takeOver(), jobs.ErrLeaseHeld), true)
		testenv.Eventually(t, "another worker has taken over", func() bool {
			testenv.OK(t, a.DB.Gorm(ctx).Exec("UPDATE leases SET expires_at = now()").Error)
			return takeOver() == nil
		})
		return a.DB.Transact(ctx, stale.Fence)
	})
	testenv.Equal(t, errors.Is(err, jobs.ErrLeaseLost), true)
}
