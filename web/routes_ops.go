package web

import "userdesk/handlers"

func opsRoutes(t *table, h *handlers.Handlers) {
}
