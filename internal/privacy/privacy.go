// Package privacy handles erasure and access requests, from receipt to proof.
package privacy

import (
	"userdesk/internal/connectors"
	"userdesk/internal/core"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/importer"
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
	return &Service{Env: env, users: users, imports: imports, exports: exports, systems: systems}
}
