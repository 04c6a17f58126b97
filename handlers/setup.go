package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/access"
	"userdesk/models"
	"userdesk/views"
)

// SetupForm is where the link that the server printed leads.
func (h *Handlers) SetupForm(c *fiber.Ctx) error {
	needed, err := h.Access.NeedsSetup(c.UserContext())
	if err != nil {
		return err
	}
	if !needed {
		return h.Redirect(c, "/", "")
	}
	if _, err := h.Access.Link(c.UserContext(), models.LinkSetup, c.Query("token")); models.IsKind(err, models.KindGone) {
		return h.Render(c.Status(fiber.StatusForbidden), views.SetupNeededPage())
	} else if err != nil {
		return err
	}
	workspaces, err := h.Access.Workspaces(c.UserContext())
	if err != nil {
		return err
	}
	form := views.NewForm("token", c.Query("token"))
	form.SetChecked("has_workspace", len(workspaces) > 0)
	return h.Render(c, views.SetupPage(form, h.signInMethods()))
}

// Setup makes the first operator and workspace.
func (h *Handlers) Setup(c *fiber.Ctx) error {
	form := Posted(c)
	pass, err := h.Access.SetUp(c.UserContext(), form.Get("token"), access.Setup{
		Email: form.Get("email"), Name: form.Get("name"), Password: form.Get("password"),
		WorkspaceKey: form.Text("key"), WorkspaceName: form.Get("workspace_name"),
	}, clientOf(c))
	if err != nil {
		return h.Refuse(c, form, err, views.SetupPage(form, h.signInMethods()))
	}
	return h.enter(c, pass, "/")
}
