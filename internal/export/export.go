// Package export writes the users that a query finds to a file, with the fields that were picked.
package export

import (
	"userdesk/internal/connectors"
	"userdesk/internal/core"
	"userdesk/internal/directory"
)

// Service runs exports.
type Service struct {
	*core.Env
	users   *directory.Service
	systems *connectors.Service
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, users *directory.Service, systems *connectors.Service) *Service {
	return &Service{Env: env, users: users, systems: systems}
}
