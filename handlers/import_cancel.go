package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// ImportCancel stops an import, or discards one that has not started.
func (h *Handlers) ImportCancel(c *fiber.Ctx) error {
	id, flash := ID(c, "id"), "Import cancelled."
	if _, err := h.Imports.Cancel(c.UserContext(), Caller(c), id); models.IsKind(err, models.KindConflict) {
		flash = err.Error()
	} else if err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "imports", views.ID(id)), flash)
}
