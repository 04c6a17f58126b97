package web

import "userdesk/handlers"

func exportRoutes(t *table, h *handlers.Handlers) {
}
