package access

import "userdesk/internal/core"

// Keys manages API keys.
type Keys struct {
	*core.Env
}

// NewKeys returns the key service, with its sweeps registered.
func NewKeys(env *core.Env) *Keys {
	return &Keys{Env: env}
}
