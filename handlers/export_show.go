package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// ExportShow shows what an export holds, and who has downloaded it.
func (h *Handlers) ExportShow(c *fiber.Ctx) error {
	e, err := h.Exports.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	downloads, err := h.Exports.Downloads(c.UserContext(), e)
	if err != nil {
		return err
	}
	actors := []models.Actor{e.Author}
	for _, download := range downloads {
		actors = append(actors, download.Actor)
	}
	names, err := h.Audit.Names(c.UserContext(), actors...)
	if err != nil {
		return err
	}
	return h.Render(c, views.ExportShowPage(e, downloads, names))
}
