package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// SystemList shows the workspace's connected systems, and the kinds that can be added.
func (h *Handlers) SystemList(c *fiber.Ctx) error {
	systems, err := h.Systems.Statuses(c.UserContext(), Caller(c).Workspace)
	if err != nil {
		return err
	}
	return h.Render(c, views.SystemListPage(systems))
}
