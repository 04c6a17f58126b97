package ops

import (
	"context"
	"io"
	"net/http"
	"time"

	"userdesk/internal/core"
)

// probeTimeout is shorter than a load balancer waits.
const probeTimeout = 2 * time.Second

// Health is the answer to a probe.
type Health struct {
	Status int
	Text   string
}

// Alive is the answer to /healthz: the process runs. Restarting it would not mend its database.
func Alive() Health { return Health{http.StatusOK, "ok\n"} }

// Ready is the answer to /readyz: the database answers. File storage is left
// out, or its outage would take search and profiles down on every node at once.
func Ready(ctx context.Context, env *core.Env) Health {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	if env.DB.SQL().PingContext(ctx) != nil {
		return Health{http.StatusServiceUnavailable, "the database does not answer\n"}
	}
	return Alive()
}

func (h Health) write(w http.ResponseWriter) {
	w.WriteHeader(h.Status)
	_, _ = io.WriteString(w, h.Text)
}
