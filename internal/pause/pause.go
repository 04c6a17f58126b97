// Package pause waits without outlasting a context.
package pause

import (
	"context"
	"time"
)

// For waits that long, unless ctx ends first.
func For(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(length):
		return nil
	}
}
