package web

import "userdesk/handlers"

func importRoutes(t *table, h *handlers.Handlers) {
}
