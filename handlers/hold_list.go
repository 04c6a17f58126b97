package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// HoldList shows who is under a hold or a restriction.
func (h *Handlers) HoldList(c *fiber.Ctx) error {
	list, err := h.Privacy.Safeguards(c.UserContext(), Caller(c))
	if err != nil {
		return err
	}
	return h.Render(c, views.SafeguardsPage(list))
}
