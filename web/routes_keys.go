package web

import "userdesk/handlers"

func keyRoutes(t *table, h *handlers.Handlers) {
}
