package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// RestrictionForm asks for the ground of a restriction.
func (h *Handlers) RestrictionForm(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	return h.Render(c, views.RestrictionPage(user, nil))
}

// RestrictionPlace restricts processing of a user.
func (h *Handlers) RestrictionPlace(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	form := Posted(c)
	if err := h.Privacy.Restrict(c.UserContext(), Caller(c), user, form.Get("ground")); err != nil {
		return h.Refuse(c, form, err, views.RestrictionPage(user, form))
	}
	return h.Redirect(c, URL(c, "users", user.Sub), "Processing of this user is now restricted.")
}

// RestrictionLift lifts a restriction.
func (h *Handlers) RestrictionLift(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	if err := h.Privacy.LiftRestriction(c.UserContext(), Caller(c), user); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "users", user.Sub), "The restriction was lifted.")
}
