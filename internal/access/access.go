// Package access knows who may come in: operators, their sign-ins and roles, and API keys.
package access

import (
	"userdesk/internal/core"
)

// Service manages operators, workspaces and sign-ins.
type Service struct {
	*core.Env
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env) *Service {
	return &Service{Env: env}
}
