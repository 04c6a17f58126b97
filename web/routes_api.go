package web

import "userdesk/handlers"

func apiRoutes(t *table, h *handlers.Handlers) {
}
