package web

import "userdesk/handlers"

func accessRoutes(t *table, h *handlers.Handlers) {
	t.get("/", signedIn, h.Home)
	t.get("/login", visitor, h.LoginForm)
	t.post("/login", visitor, h.Login)
	t.post("/logout", signedIn, h.Logout)
}
