// Package connectors reads users from other systems, and carries erasures and notifications out to them.
package connectors

import (
	"net/http"
	"time"

	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/internal/importer"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// Service manages connected systems.
type Service struct {
	*core.Env
	imports      *importer.Service
	webhooks     *http.Client
	stepsChanged StepsChanged
}

// StepsChanged is told of all the steps of each request in which one has just ended, failed or been retried.
type StepsChanged func(tx *database.Tx, workspaceID int64, steps map[int64]models.Steps) error

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, imports *importer.Service) *Service {
	s := &Service{Env: env, imports: imports, webhooks: guardedClient(env.Config.WebhookAllowedRanges)}
	jobs.Handle(env.Jobs, s.deliver)
	jobs.Handle(env.Jobs, s.runSource)
	env.Jobs.Sweep("run sources", 10*time.Second, s.wakeDueSources)
	env.Jobs.Sweep("call connected systems", 5*time.Second, s.wakeDueSystems)
	env.Jobs.Sweep("forget old notifications", time.Hour, s.forgetOldNotifications)
	return s
}

// OnStepsChanged registers the function that runs in each transaction that ends, fails or retries a step.
// For one request these transactions take turns, so exactly one of them sees its steps all ended.
func (s *Service) OnStepsChanged(changed StepsChanged) { s.stepsChanged = changed }
