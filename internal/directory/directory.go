// Package directory searches, reads and writes users and all that belongs to them.
package directory

import (
	"userdesk/internal/core"
)

// Service is the directory.
type Service struct {
	*core.Env
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env) *Service {
	return &Service{Env: env}
}
