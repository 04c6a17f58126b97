package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// Home leads to the operator's first workspace.
func (h *Handlers) Home(c *fiber.Ctx) error {
	if memberships := signedIn(c).Memberships; len(memberships) > 0 {
		return h.Redirect(c, views.WorkspaceURL(memberships[0].Workspace), "")
	}
	return h.Redirect(c, "/workspaces", "")
}

// LoginForm shows the ways to sign in.
func (h *Handlers) LoginForm(c *fiber.Ctx) error {
	// Another tab may have signed in meanwhile. With nowhere to go on to, the form lets one change accounts.
	if Operator(c) != nil && c.Query("next") != "" {
		return h.Redirect(c, localPath(c.Query("next")), "")
	}
	if needed, err := h.Access.NeedsSetup(c.UserContext()); err != nil {
		return err
	} else if needed {
		return h.Render(c, views.SetupNeededPage())
	}
	return h.Render(c, views.LoginPage(views.NewForm("next", localPath(c.Query("next"))), h.signInMethods()))
}

// Login checks an email and password.
func (h *Handlers) Login(c *fiber.Ctx) error {
	form := Posted(c)
	pass, err := h.Access.SignIn(c.UserContext(), form.Get("email"), form.Get("password"), clientOf(c))
	if err != nil {
		return h.Refuse(c, form, err, views.LoginPage(form, h.signInMethods()))
	}
	return h.enter(c, pass, form.Get("next"))
}

// Logout ends this sign-in.
func (h *Handlers) Logout(c *fiber.Ctx) error {
	if err := h.Access.EndSession(c.UserContext(), signedIn(c), signedIn(c).SessionID); err != nil {
		return err
	}
	if err := h.writeCookie(c, sessionCookie, ""); err != nil {
		return err
	}
	return h.Redirect(c, "/login", "You are signed out.")
}

func (h *Handlers) signInMethods() views.SignInMethods {
	return views.SignInMethods{Password: h.Config.PasswordSignIn, SSO: h.Config.OIDC.Issuer != ""}
}
