package web

import "userdesk/handlers"

func systemRoutes(t *table, h *handlers.Handlers) {
}
