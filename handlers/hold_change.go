package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// HoldForm asks for the ground of a legal hold.
func (h *Handlers) HoldForm(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	return h.Render(c, views.HoldPage(user, nil))
}

// HoldPlace places a legal hold.
func (h *Handlers) HoldPlace(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	form := Posted(c)
	if err := h.Privacy.PlaceHold(c.UserContext(), Caller(c), user, form.Get("ground"), form.Text("note")); err != nil {
		return h.Refuse(c, form, err, views.HoldPage(user, form))
	}
	return h.Redirect(c, URL(c, "users", user.Sub), "The legal hold was placed.")
}

// HoldLift lifts a legal hold. It leads on to an open erasure, which may take the profile away at once.
func (h *Handlers) HoldLift(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	standing, err := h.Privacy.StandingOf(c.UserContext(), Caller(c).Workspace, user)
	if err != nil {
		return err
	}
	if err := h.Privacy.LiftHold(c.UserContext(), Caller(c), user); err != nil {
		return err
	}
	next := URL(c, "users", user.Sub)
	if standing.Erasure != nil {
		next = requestPath(c, standing.Erasure.ID)
	}
	return h.Redirect(c, next, "The legal hold was lifted.")
}
