package web

import "userdesk/handlers"

func userRoutes(t *table, h *handlers.Handlers) {
	t.get("/w/:workspace", viewer, h.OverviewShow)

	t.get("/w/:workspace/users", viewer, h.UserList)
	t.get("/w/:workspace/users/count", viewer, h.UserCount)
	t.get("/w/:workspace/users/suggestions", viewer, h.UserSuggestions)
	t.get("/w/:workspace/users/filter", viewer, h.UserFilterCondition)
	t.post("/w/:workspace/searches", agent, h.SearchSave)
	t.post("/w/:workspace/searches/:id/delete", agent, h.SearchDelete)

	t.get("/w/:workspace/users/by-id/:id", viewer, h.UserShowByID)
	t.get("/w/:workspace/users/:sub", viewer, h.UserShow)
	t.get("/w/:workspace/users/:sub/revealed", agent, h.UserReveal)
	t.get("/w/:workspace/users/:sub/edit", agent, h.UserEdit)
	t.post("/w/:workspace/users/:sub/edit", agent, h.UserUpdate)
	t.post("/w/:workspace/users/:sub/grants", agent, h.GrantCreate)
	t.post("/w/:workspace/users/:sub/grants/revoke", agent, h.GrantRevoke)
	t.post("/w/:workspace/users/:sub/notes", agent, h.NoteCreate)
	t.post("/w/:workspace/users/:sub/notes/:id/delete", agent, h.NoteDelete)
	t.get("/w/:workspace/users/:sub/files/:id", agent, h.UserFileDownload)
}
