package web

import (
	"net/http"

	"userdesk/handlers"
	"userdesk/handlers/api"
	"userdesk/internal/directory"
	"userdesk/models"
)

func apiRoutes(t *table, h *handlers.Handlers) {
	const v1 = api.Prefix
	a := api.API{App: h.App}
	read := scoped(a.Authenticate, models.ScopeRead)
	write := scoped(a.Authenticate, models.ScopeWrite)
	export := scoped(a.Authenticate, models.ScopeExport)
	// The handler then asks for the scope of that type of request.
	request := scoped(a.Authenticate, models.ScopeErase, models.ScopeExport)
	follow := scoped(a.Authenticate, models.ScopeRead, models.ScopeErase, models.ScopeExport)

	t.errorsUnder("/api/", api.Fail)
	t.get(v1+"/openapi.json", public, a.OpenAPI)

	t.get(v1+"/users", read, a.UserList)
	t.post(v1+"/users/search", read, a.UserSearch)
	t.post(v1+"/users", write, a.UserUpsert)
	t.post(v1+"/users/batch", write, a.UserBatch).limit(api.BatchLimit)
	t.get(v1+"/users/:id", read, a.UserShow)
	t.add(http.MethodPatch, v1+"/users/:id", write, a.UserUpdate)

	t.get(v1+"/users/:id/grants", read, a.GrantList)
	t.post(v1+"/users/:id/grants", write, a.GrantCreate)
	t.add(http.MethodDelete, v1+"/users/:id/grants/:grantId", write, a.GrantRevoke)
	t.get(v1+"/users/:id/profiles/:appId", read, a.ProfileShow)
	t.add(http.MethodPut, v1+"/users/:id/profiles/:appId", write, a.ProfileReplace)
	t.add(http.MethodDelete, v1+"/users/:id/profiles/:appId", write, a.ProfileDelete)
	t.get(v1+"/users/:id/activity", read, a.ActivityList)
	t.post(v1+"/users/:id/activity", write, a.ActivityAdd)
	t.get(v1+"/users/:id/files", read, a.FileList)
	t.post(v1+"/users/:id/files", write, a.FileCreate).upload(directory.MaxFileBytes)
	t.get(v1+"/users/:id/files/:fileId", read, a.FileDownload)
	t.add(http.MethodDelete, v1+"/users/:id/files/:fileId", write, a.FileDelete)

	t.get(v1+"/exports", export, a.ExportList)
	t.post(v1+"/exports", export, a.ExportCreate)
	t.get(v1+"/exports/:id", export, a.ExportShow)
	t.post(v1+"/exports/:id/cancel", export, a.ExportCancel)
	t.add(http.MethodDelete, v1+"/exports/:id", export, a.ExportDelete)

	t.get(v1+"/imports", write, a.ImportList)
	t.post(v1+"/imports", write, a.ImportCreate).upload(api.ImportLimit)
	t.get(v1+"/imports/:id", write, a.ImportShow)
	t.post(v1+"/imports/:id/run", write, a.ImportRun)
	t.post(v1+"/imports/:id/cancel", write, a.ImportCancel)
	t.get(v1+"/imports/:id/rejected", write, a.ImportRejected)

	t.get(v1+"/requests", follow, a.RequestList)
	t.post(v1+"/requests", request, a.RequestCreate)
	t.get(v1+"/requests/:id", follow, a.RequestShow)
	t.post(v1+"/requests/:id/cancel", request, a.RequestCancel)
	t.add(http.MethodDelete, v1+"/requests/:id", request, a.RequestCancel)
	t.get(v1+"/requests/:id/receipt", follow, a.RequestReceipt)
	t.get(v1+"/requests/:id/package", export, a.RequestPackage)

	vendorRoutes(t, h.App)
}
