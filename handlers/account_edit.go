package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// AccountShow is the operator's own page.
func (h *Handlers) AccountShow(c *fiber.Ctx) error { return h.showAccount(c, "", nil) }

// showAccount draws the page, with refusal in the form that was posted if there is one.
func (h *Handlers) showAccount(c *fiber.Ctx, posted views.AccountForm, refusal error) error {
	ctx, in := c.UserContext(), signedIn(c)
	account := views.Account{SessionID: in.SessionID, Methods: h.signInMethods(), Posted: posted, Form: Posted(c)}
	var err error
	if account.Sessions, err = h.Access.Sessions(ctx, in); err != nil {
		return err
	}
	if account.RecoveryCodesLeft, err = h.Access.RecoveryCodesLeft(ctx, in.Operator); err != nil {
		return err
	}
	return h.show(c, refusal, views.AccountPage(account))
}

// AccountRename changes the operator's name.
func (h *Handlers) AccountRename(c *fiber.Ctx) error {
	if err := h.Access.Rename(c.UserContext(), signedIn(c), Posted(c).Get("name")); err != nil {
		return h.showAccount(c, views.AccountName, err)
	}
	return h.Redirect(c, "/account", "Your name is saved.")
}

// AccountChangePassword changes the operator's password.
func (h *Handlers) AccountChangePassword(c *fiber.Ctx) error {
	form := Posted(c)
	if err := h.Access.ChangePassword(c.UserContext(), signedIn(c), form.Get("current_password"), form.Get("password"), clientOf(c)); err != nil {
		return h.showAccount(c, views.AccountPassword, err)
	}
	return h.Redirect(c, "/account", "Your password is changed, and your other sign-ins have ended.")
}

// AccountEndSession ends one sign-in.
func (h *Handlers) AccountEndSession(c *fiber.Ctx) error {
	if err := h.Access.EndSession(c.UserContext(), signedIn(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, "/account", "That sign-in has ended.")
}

// AccountEndOtherSessions ends every sign-in but this one.
func (h *Handlers) AccountEndOtherSessions(c *fiber.Ctx) error {
	if err := h.Access.EndOtherSessions(c.UserContext(), signedIn(c)); err != nil {
		return err
	}
	return h.Redirect(c, "/account", "Your other sign-ins have ended.")
}
