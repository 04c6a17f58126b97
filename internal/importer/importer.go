// Package importer reads users from the files that people have, through the one write path.
package importer

import (
	"userdesk/internal/core"
	"userdesk/internal/directory"
)

// Service runs imports.
type Service struct {
	*core.Env
	users *directory.Service
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, users *directory.Service) *Service {
	return &Service{Env: env, users: users}
}
