package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// ResetForm is where a reset link leads.
func (h *Handlers) ResetForm(c *fiber.Ctx) error {
	link, err := h.Access.Link(c.UserContext(), models.LinkReset, c.Query("token"))
	if err != nil {
		return err
	}
	return h.Render(c, views.ResetPage(views.NewForm("token", c.Query("token"), "email", link.Email), h.signInMethods()))
}

// ResetUse sets the new password and signs its holder in.
func (h *Handlers) ResetUse(c *fiber.Ctx) error {
	form := Posted(c)
	pass, err := h.Access.UseReset(c.UserContext(), form.Get("token"), form.Get("password"), clientOf(c))
	if err != nil {
		return h.Refuse(c, form, err, views.ResetPage(form, h.signInMethods()))
	}
	return h.enter(c, pass, "/")
}
