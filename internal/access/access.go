// Package access knows who may come in: operators, their sign-ins and roles, and API keys.
package access

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/sync/semaphore"

	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/models"
)

// Service manages operators, workspaces and sign-ins.
type Service struct {
	*core.Env
	hashing *semaphore.Weighted
	// provider is found at the first single sign-on, so that Userdesk starts while it is down.
	provider atomic.Pointer[oidc.Provider]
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

// changeAs is change for an admin in a workspace, or an owner outside one. It asks again under the
// lock, so that someone who is being removed cannot slip in a last invitation or reset.
func (s *Service) changeAs(ctx context.Context, caller models.Caller, work func(*database.Tx) error) error {
	return s.change(ctx, func(tx *database.Tx) error {
		if caller.Actor.Kind != models.ActorOperator {
			return work(tx)
		}
		right := tx.Model(&models.Operator{}).Where("id = ? AND owner", caller.Actor.Ref)
		if caller.Workspace != nil {
			right = tx.Model(&models.Membership{}).
				Where("operator_id = ? AND workspace_id = ? AND role = ?", caller.Actor.Ref, caller.Workspace.ID, models.RoleAdmin)
		}
		var held int64
		if err := right.Count(&held).Error; err != nil {
			return err
		}
		if held == 0 {
			return models.Errorf(models.KindForbidden, "You no longer have the right to do this.")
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
