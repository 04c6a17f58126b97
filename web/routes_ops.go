package web

import "userdesk/handlers"

func opsRoutes(t *table, h *handlers.Handlers) {
	t.get("/healthz", public, h.HealthShow)
	t.get("/readyz", public, h.ReadinessShow)
}
