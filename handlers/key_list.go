package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// KeyList shows the workspace's API keys.
func (h *Handlers) KeyList(c *fiber.Ctx) error {
	keys, err := h.Keys.List(c.UserContext(), Caller(c).Workspace)
	if err != nil {
		return err
	}
	return h.Render(c, views.KeyListPage(keys))
}
