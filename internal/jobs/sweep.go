package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"userdesk/internal/database"
)

type sweep struct {
	name  string
	every time.Duration
	run   func(context.Context) error
}

// Sweep registers a check for work that is due or stuck. Each worker process runs it
// at start and then at the interval, so it must be safe to run on several at once.
func (c *Client) Sweep(name string, every time.Duration, run func(context.Context) error) {
	c.sweeps = append(c.sweeps, sweep{name, every, run})
}

// SweepNow runs every sweep once, without waiting for its turn.
func (c *Client) SweepNow(ctx context.Context) error {
	var failures []error
	for _, s := range c.sweeps {
		if err := s.run(ctx); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
	}
	return errors.Join(failures...)
}

func (c *Client) repeat(ctx context.Context, s sweep) {
	ticker := time.NewTicker(s.every)
	defer ticker.Stop()
	for {
		if err := s.run(ctx); err != nil && ctx.Err() == nil {
			c.log.WarnContext(ctx, "sweep failed", "sweep", s.name, "cause", database.SafeCause(err))
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}
