// Package jobs runs background work on River. Our own tables hold the state:
// a job only says which row to look at, and must be safe to run twice.
package jobs

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"

	"userdesk/internal/database"
)

// Each kind of work has its own queue, so that none can starve another of workers.
const (
	queueDefault = river.QueueDefault
	QueueExport  = "export"
	QueueImport  = "import"
	QueueErasure = "erasure"
	// QueueOutbound is for calls to other systems, which mostly wait.
	QueueOutbound = "outbound"
)

var queues = map[string]river.QueueConfig{
	queueDefault:  {MaxWorkers: 2},
	QueueExport:   {MaxWorkers: 2},
	QueueImport:   {MaxWorkers: 2},
	QueueErasure:  {MaxWorkers: 2},
	QueueOutbound: {MaxWorkers: 8},
}

// jobTimeout only bounds a job that hangs. A crashed job is resumed by its sweep once its lease runs out.
const jobTimeout = 24 * time.Hour

// Client inserts jobs and, once started, works them.
type Client struct {
	db       *database.DB
	log      *slog.Logger
	workers  *river.Workers
	sweeps   []sweep
	inserter *river.Client[*sql.Tx]

	runner     *river.Client[*sql.Tx]
	stopSweeps context.CancelFunc
	sweeping   sync.WaitGroup
}

// New returns a client that can insert jobs.
func New(db *database.DB, log *slog.Logger) (*Client, error) {
	inserter, err := river.NewClient(riverdatabasesql.New(db.SQL()), &river.Config{Logger: log})
	if err != nil {
		return nil, err
	}
	return &Client{db: db, log: log, workers: river.NewWorkers(), inserter: inserter}, nil
}

// Handle registers the function that works jobs of type T, whose InsertOpts method may name a queue.
// River stores arguments and errors in clear, so T holds ids only and errors are reduced to their safe cause.
func Handle[T river.JobArgs](c *Client, work func(context.Context, *river.Job[T]) error) {
	river.AddWorker(c.workers, river.WorkFunc(func(ctx context.Context, job *river.Job[T]) error {
		err := work(ctx, job)
		_, snoozed := errors.AsType[*river.JobSnoozeError](err)
		switch {
		case err == nil || snoozed:
			return err
		case errors.Is(err, ErrLeaseHeld) || errors.Is(err, ErrLeaseLost):
			return nil // Another worker has the work.
		case ctx.Err() != nil && !errors.Is(ctx.Err(), context.DeadlineExceeded):
			return river.JobSnooze(0) // A shutdown is no failed attempt.
		}
		cause := database.SafeCause(err)
		c.log.WarnContext(ctx, "job failed", "kind", job.Kind, "job", job.ID, "attempt", job.Attempt, "cause", cause)
		return errors.New(cause)
	}))
}

// Enqueue inserts jobs in tx, to run when it commits.
func (c *Client) Enqueue(tx *database.Tx, jobs ...river.JobArgs) error {
	if len(jobs) == 0 {
		return nil
	}
	params := make([]river.InsertManyParams, len(jobs))
	for i, args := range jobs {
		params[i] = river.InsertManyParams{Args: args}
	}
	if _, err := c.inserter.InsertManyTx(tx.Context(), tx.SQL(), params); err != nil {
		return fmt.Errorf("insert %s job: %w", jobs[0].Kind(), err)
	}
	return nil
}

// Revive is for sweeps: it inserts the job unless an equal one is waiting or a worker holds the lease.
// River's own uniqueness would not do, as it counts a crashed job as running for hours.
func (c *Client) Revive(ctx context.Context, lease string, args river.JobArgs) error {
	encoded, err := json.Marshal(args)
	if err != nil {
		return err
	}
	return c.db.Transact(ctx, func(tx *database.Tx) error {
		var alive bool
		err := tx.Raw(`SELECT EXISTS (SELECT FROM leases WHERE name = ? AND expires_at > now())
			OR EXISTS (SELECT FROM river_job WHERE kind = ? AND args = ?::jsonb AND state IN ('available', 'scheduled', 'retryable'))`,
			lease, args.Kind(), string(encoded)).Scan(&alive).Error
		if err != nil || alive {
			return err
		}
		return c.Enqueue(tx, args)
	})
}

// Start begins working jobs and running sweeps, until Stop.
func (c *Client) Start(ctx context.Context) error {
	runner, err := river.NewClient(riverdatabasesql.NewWithPgxListener(c.db.SQL(), c.db.Listener()), &river.Config{
		Logger:               slog.New(warningsOnly{c.log.Handler()}),
		Queues:               queues,
		Workers:              c.workers,
		FetchCooldown:        20 * time.Millisecond,
		JobTimeout:           jobTimeout,
		RescueStuckJobsAfter: jobTimeout + time.Hour,
	})
	if err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	if err := runner.Start(ctx); err != nil {
		return fmt.Errorf("start the workers: %w", err)
	}
	c.runner = runner
	ctx, c.stopSweeps = context.WithCancel(ctx)
	for _, s := range c.sweeps {
		c.sweeping.Go(func() { c.repeat(ctx, s) })
	}
	return nil
}

// Stop interrupts running jobs, which resume on any node, and waits for them until ctx ends.
func (c *Client) Stop(ctx context.Context) error {
	if c.runner == nil {
		return nil
	}
	c.stopSweeps()
	err := c.runner.StopAndCancel(ctx)
	c.sweeping.Wait()
	c.runner = nil
	return err
}

// warningsOnly hides River's routine chatter.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
