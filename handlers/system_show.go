package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/connectors"
	"userdesk/views"
)

// SystemShow shows one system with its recent work.
func (h *Handlers) SystemShow(c *fiber.Ctx) error {
	system, err := h.Systems.Status(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	return h.Render(c, views.SystemPage(views.SystemView{Status: system}))
}

func systemAuthor(c *fiber.Ctx) connectors.Author {
	return connectors.Author{Caller: Caller(c), Owner: Operator(c).Owner}
}

func systemURL(c *fiber.Ctx, id int64) string { return URL(c, "settings", "systems", views.ID(id)) }
