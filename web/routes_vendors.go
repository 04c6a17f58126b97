package web

import (
	"net/http"

	"userdesk/handlers/compat/authgear"
	"userdesk/handlers/compat/croct"
	"userdesk/handlers/compat/moengage"
	"userdesk/handlers/compat/openreplay"
	"userdesk/handlers/compat/zephr"
	"userdesk/internal/app"
	"userdesk/models"
)

func vendorRoutes(t *table, a *app.App) {
	authgearRoutes(t, authgear.API{App: a})
	croctRoutes(t, croct.API{App: a})
	moengageRoutes(t, moengage.API{App: a})
	openreplayRoutes(t, openreplay.API{App: a})
	zephrRoutes(t, zephr.API{App: a})
}

func authgearRoutes(t *table, a authgear.API) {
	export := scoped(a.Authenticate, models.ScopeExport)
	t.errorsUnder("/_api/", authgear.Fail)
	t.post("/_api/admin/users/export", export, a.TaskCreate)
	t.get("/_api/admin/users/export/:id", export, a.TaskShow)
}

func croctRoutes(t *table, a croct.API) {
	read := scoped(a.Authenticate, models.ScopeRead)
	t.errorsUnder("/export/", croct.Fail)
	t.get("/export/user", read, a.UserList)
	t.get("/export/user/:userId", read, a.UserShow)
}

func moengageRoutes(t *table, a moengage.API) {
	t.errorsUnder("/v1/", moengage.Fail)
	t.post("/v1/customers/export", scoped(a.Authenticate, models.ScopeRead), a.UserExport).limit(moengage.BodyLimit)
}

func openreplayRoutes(t *table, a openreplay.API) {
	const project = "/public/:projectKey"
	read := scoped(a.Authenticate, models.ScopeRead)
	erase := scoped(a.Authenticate, models.ScopeErase)
	follow := scoped(a.Authenticate, models.ScopeRead, models.ScopeErase)
	t.errorsUnder("/public/", openreplay.Fail)
	t.post(project+"/users", read, a.UserSearch)
	// The id is optional only so that an empty one gets its 400.
	t.get(project+"/users/:userId?", read, a.UserShow)
	t.add(http.MethodDelete, project+"/users/:userId?", erase, a.UserDelete)
	t.post(project+"/users/:userId/sessions", read, a.SessionSearch)
	t.get(project+"/jobs", follow, a.JobList)
	t.get(project+"/jobs/:id", follow, a.JobShow)
	t.add(http.MethodDelete, project+"/jobs/:id", erase, a.JobCancel)
}

func zephrRoutes(t *table, a zephr.API) {
	read := scoped(a.Authenticate, models.ScopeRead)
	write := scoped(a.Authenticate, models.ScopeWrite)
	t.errorsUnder("/v3/", zephr.Fail)
	t.get("/v3/user-export", read, a.UserExport)
	t.get("/v3/users/:id/grants", read, a.GrantList)
	t.post("/v3/users/:id/grants", write, a.GrantCreate)
	t.add(http.MethodDelete, "/v3/users/:id/grants/:grantId", write, a.GrantRevoke)
}
