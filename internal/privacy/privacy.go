// Package privacy handles erasure and access requests, from receipt to proof.
//
// An erasure has two halves. One transaction removes the person from the database and puts every stored file that
// holds them out of reach (erase.go). The request then runs until storage and connected systems have caught up,
// and only then gets its receipt (finish.go). Each half is safe to repeat, and works on whole batches.
package privacy

import (
	"context"
	"time"

	"userdesk/internal/connectors"
	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/importer"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// Service handles requests.
type Service struct {
	*core.Env
	users   *directory.Service
	imports *importer.Service
	exports *export.Service
	systems *connectors.Service
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, users *directory.Service, imports *importer.Service, exports *export.Service, systems *connectors.Service) *Service {
	s := &Service{Env: env, users: users, imports: imports, exports: exports, systems: systems}
	jobs.Handle(env.Jobs, s.workErasures)
	jobs.Handle(env.Jobs, s.workPackage)
	env.Jobs.Sweep("due requests", time.Second, s.wakeDue)
	env.Jobs.Sweep("erasure ledger", time.Minute, s.storeLedger)
	env.Jobs.Sweep("expired access packages", time.Minute, s.deleteExpiredPackages)
	env.Jobs.Sweep("request reminders", time.Minute, s.remindAll)
	systems.OnStepsChanged(s.followSteps)
	return s
}

// locked runs work in a transaction that holds the workspace's write lock. Every change to a
// request takes it, as does every write of a user, so none of them can race another.
func (s *Service) locked(ctx context.Context, workspace *models.Workspace, work func(*database.Tx) error) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		if _, err := s.users.LockWrites(tx, workspace); err != nil {
			return err
		}
		return work(tx)
	})
}
