// Package connectors reads users from other systems, and carries erasures and notifications out to them.
package connectors

import (
	"userdesk/internal/core"
	"userdesk/internal/importer"
)

// Service manages connected systems.
type Service struct {
	*core.Env
	imports *importer.Service
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, imports *importer.Service) *Service {
	return &Service{Env: env, imports: imports}
}
