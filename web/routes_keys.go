package web

import "userdesk/handlers"

func keyRoutes(t *table, h *handlers.Handlers) {
	t.get("/w/:workspace/settings/keys", admin, h.KeyList)
	t.get("/w/:workspace/settings/keys/new", admin, h.KeyForm)
	t.post("/w/:workspace/settings/keys", admin, h.KeyCreate)
	t.post("/w/:workspace/settings/keys/:id/revoke", admin, h.KeyRevoke)
	t.get("/w/:workspace/settings/api", admin, h.APISettingsForm)
	t.post("/w/:workspace/settings/api", admin, h.APISettingsUpdate)
}
