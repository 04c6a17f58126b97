// Package access knows who may come in: operators, their sign-ins and roles, and API keys.
package access

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/semaphore"

	"userdesk/internal/core"
	"userdesk/internal/database"
)

// Service manages operators, workspaces and sign-ins.
type Service struct {
	*core.Env
	hashing *semaphore.Weighted
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env) *Service {
	s := &Service{Env: env, hashing: semaphore.NewWeighted(hashSlots)}
	env.Jobs.Sweep("expired sign-ins", time.Hour, s.dropExpired)
	return s
}

// change runs work under the one lock on who may do what. Such changes are rare, and
// taking turns keeps rules such as "there is always an owner" true under a race.
func (s *Service) change(ctx context.Context, work func(*database.Tx) error) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := tx.EndIfAbandoned(); err != nil {
			return err
		}
		if err := tx.Exec("SELECT pg_advisory_xact_lock(hashtext('userdesk access'))").Error; err != nil {
			return err
		}
		return work(tx)
	})
}

func (s *Service) dropExpired(ctx context.Context) error {
	db, now := s.DB.Gorm(ctx), s.Now()
	return errors.Join(
		db.Exec("DELETE FROM sessions WHERE last_seen_at <= ? OR created_at <= ?", now.Add(-idleLimit), now.Add(-SessionLimit)).Error,
		db.Exec("DELETE FROM access_links WHERE expires_at <= ?", now).Error,
		db.Exec("DELETE FROM sign_in_attempts WHERE resets_at <= ?", now).Error,
	)
}
