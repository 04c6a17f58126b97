package web

import "userdesk/handlers"

// visitorBodyLimit keeps small what a flood of sign-ins holds in memory while it waits its turn.
const visitorBodyLimit = 64 << 10

func accessRoutes(t *table, h *handlers.Handlers) {
	t.get("/login", visitor, h.LoginForm)
	t.post("/login", visitor, h.Login).limit(visitorBodyLimit)
	t.get("/login/code", visitor, h.LoginCodeForm)
	t.post("/login/code", visitor, h.LoginCode).limit(visitorBodyLimit)
	t.get("/login/sso", visitor, h.LoginSSO)
	t.get("/login/sso/callback", visitor, h.LoginSSOCallback)
	t.get("/setup", visitor, h.SetupForm)
	t.post("/setup", visitor, h.Setup).limit(visitorBodyLimit)
	t.get("/join", visitor, h.InvitationShow)
	t.post("/join", visitor, h.InvitationAccept).limit(visitorBodyLimit)
	t.get("/reset", visitor, h.ResetForm)
	t.post("/reset", visitor, h.ResetUse).limit(visitorBodyLimit)

	t.get("/", signedIn, h.Home)
	t.post("/logout", signedIn, h.Logout)
	t.get("/account", signedIn, h.AccountShow)
	t.post("/account/name", signedIn, h.AccountRename)
	t.post("/account/password", signedIn, h.AccountChangePassword)
	t.get("/account/second-factor", signedIn, h.SecondFactorForm)
	t.post("/account/second-factor", signedIn, h.SecondFactorEnable)
	t.post("/account/second-factor/disable", signedIn, h.SecondFactorDisable)
	t.post("/account/recovery-codes", signedIn, h.RecoveryCodesRenew)
	t.post("/account/sessions/end-others", signedIn, h.AccountEndOtherSessions)
	t.post("/account/sessions/:id/end", signedIn, h.AccountEndSession)
	t.get("/workspaces", signedIn, h.WorkspaceList)

	t.post("/workspaces", owner, h.WorkspaceCreate)
	t.post("/workspaces/:key/join", owner, h.WorkspaceJoin)
	t.get("/operators", owner, h.OperatorList)
	t.post("/operators/:id/owner", owner, h.OperatorSetOwner)
	t.post("/operators/:id/reset", owner, h.OperatorReset)
	t.post("/operators/:id/remove", owner, h.OperatorRemove)
	t.get("/audit", owner, h.AuditList)
	t.get("/audit/download", owner, h.AuditDownload)

	t.get("/w/:workspace/audit", manager, h.AuditList)
	t.get("/w/:workspace/audit/download", manager, h.AuditDownload)
	t.get("/w/:workspace/settings", admin, h.SettingsHome)
	t.get("/w/:workspace/settings/general", admin, h.PolicyForm)
	t.post("/w/:workspace/settings/general", admin, h.PolicyUpdate)
	t.get("/w/:workspace/settings/notice", admin, h.NoticeForm)
	t.post("/w/:workspace/settings/notice", admin, h.NoticeUpdate)
	t.get("/w/:workspace/settings/members", admin, h.MemberList)
	t.post("/w/:workspace/settings/members", admin, h.InvitationCreate)
	t.post("/w/:workspace/settings/members/:id/role", admin, h.MemberSetRole)
	t.post("/w/:workspace/settings/members/:id/remove", admin, h.MemberRemove)
	t.post("/w/:workspace/settings/invitations/:id/withdraw", admin, h.InvitationWithdraw)
}
