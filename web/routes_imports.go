package web

import (
	"userdesk/handlers"
	"userdesk/handlers/api"
)

func importRoutes(t *table, h *handlers.Handlers) {
	t.get("/w/:workspace/imports", manager, h.ImportList)
	t.get("/w/:workspace/imports/new", manager, h.ImportNew)
	t.post("/w/:workspace/imports", manager, h.ImportCreate).upload(api.ImportLimit)
	t.get("/w/:workspace/imports/:id", manager, h.ImportShow)
	t.post("/w/:workspace/imports/:id/start", manager, h.ImportStart)
	t.post("/w/:workspace/imports/:id/cancel", manager, h.ImportCancel)
	t.get("/w/:workspace/imports/:id/rejected", manager, h.ImportDownloadRejected)
}
