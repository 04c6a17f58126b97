package web

import "userdesk/handlers"

func requestRoutes(t *table, h *handlers.Handlers) {
}
