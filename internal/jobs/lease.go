package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"userdesk/internal/database"
)

const (
	// leaseSeconds is how long a dead worker's job waits. Much shorter, and a busy node would lose its work.
	leaseSeconds   = 15
	heartbeatEvery = 3 * time.Second
)

var (
	// ErrLeaseHeld means that a live worker is doing the work.
	ErrLeaseHeld = errors.New("another worker has this work")
	// ErrLeaseLost means that this worker went silent for too long, and another took over.
	ErrLeaseLost = errors.New("another worker took this work over")
)

// Lease is the sole right to do one piece of work, across all nodes.
type Lease struct {
	name string
	// Token differs for each holder, so it can name that holder's files.
	Token string
}

// WithLease runs work while holding the named lease, or returns ErrLeaseHeld.
// If the lease is lost, work's context ends and the result is ErrLeaseLost.
func (c *Client) WithLease(ctx context.Context, name string, work func(context.Context, *Lease) error) error {
	lease := &Lease{name: name, Token: uuid.NewString()}
	taken := c.db.Gorm(ctx).Exec(`INSERT INTO leases VALUES (?, ?, now() + make_interval(secs => ?))
		ON CONFLICT (name) DO UPDATE SET token = excluded.token, expires_at = excluded.expires_at
		WHERE leases.expires_at <= now()`, name, lease.Token, leaseSeconds)
	if taken.Error != nil {
		return taken.Error
	}
	if taken.RowsAffected == 0 {
		return ErrLeaseHeld
	}

	held, end := context.WithCancelCause(ctx)
	defer c.release(ctx, lease)
	defer end(nil)
	go c.heartbeat(held, lease, end)
	err := work(held, lease)
	if err != nil && errors.Is(context.Cause(held), ErrLeaseLost) {
		return ErrLeaseLost
	}
	return err
}

// Fence makes tx fail unless the lease is still ours, and keeps it ours until tx ends.
// Call it first in each transaction that publishes a result.
func (l *Lease) Fence(tx *database.Tx) error {
	if err := tx.EndIfAbandoned(); err != nil {
		return err
	}
	renewed := tx.Exec(renewLease, leaseSeconds, l.name, l.Token)
	if renewed.Error == nil && renewed.RowsAffected == 0 {
		return ErrLeaseLost
	}
	return renewed.Error
}

const renewLease = "UPDATE leases SET expires_at = clock_timestamp() + make_interval(secs => ?) WHERE name = ? AND token = ?"

func (c *Client) heartbeat(ctx context.Context, lease *Lease, end context.CancelCauseFunc) {
	ticker := time.NewTicker(heartbeatEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// A failed beat is tried again: the fence, not the heartbeat, keeps results right.
		if renewed := c.db.Gorm(ctx).Exec(renewLease, leaseSeconds, lease.name, lease.Token); renewed.Error == nil && renewed.RowsAffected == 0 {
			end(ErrLeaseLost)
			return
		}
	}
}

func (c *Client) release(ctx context.Context, lease *Lease) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), heartbeatEvery)
	defer cancel()
	// If this fails the lease runs out by itself.
	c.db.Gorm(ctx).Exec("DELETE FROM leases WHERE name = ? AND token = ?", lease.name, lease.Token)
}
