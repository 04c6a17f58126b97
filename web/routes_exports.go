package web

import "userdesk/handlers"

func exportRoutes(t *table, h *handlers.Handlers) {

	// The sealed token is the credential.
	t.get("/downloads/:token", public, h.ExportDownload)
}
