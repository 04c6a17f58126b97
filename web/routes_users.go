package web

import "userdesk/handlers"

func userRoutes(t *table, h *handlers.Handlers) {
}
