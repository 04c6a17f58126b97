package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/access"
	"userdesk/views"
)

// InvitationShow is where an invitation's link leads. Opening it uses nothing up, as mail scanners open links too.
func (h *Handlers) InvitationShow(c *fiber.Ctx) error {
	link, hasAccount, err := h.Access.Invitation(c.UserContext(), c.Query("token"))
	if err != nil {
		return err
	}
	return h.Render(c, views.InvitationPage(views.NewForm("token", c.Query("token")), link, hasAccount, h.signInMethods()))
}

// InvitationAccept adds the invited operator to the workspace, making their account if they have none.
func (h *Handlers) InvitationAccept(c *fiber.Ctx) error {
	ctx, form := c.UserContext(), Posted(c)
	link, hasAccount, err := h.Access.Invitation(ctx, form.Get("token"))
	if err != nil {
		return err
	}
	home := views.WorkspaceURL(link.Workspace)
	if hasAccount {
		if Operator(c) == nil {
			return access.ErrSignedOut
		}
		if err := h.Access.Accept(ctx, form.Get("token"), Operator(c)); err != nil {
			return err
		}
		return h.Redirect(c, home, "You have joined "+link.Workspace.Name+".")
	}
	pass, err := h.Access.AcceptAsNew(ctx, form.Get("token"), form.Get("name"), form.Get("password"), clientOf(c))
	if err != nil {
		return h.Refuse(c, form, err, views.InvitationPage(form, link, hasAccount, h.signInMethods()))
	}
	return h.enter(c, pass, home)
}
