package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/importer"
	"userdesk/models"
	"userdesk/views"
)

// ImportNew shows the place to drop a file.
func (h *Handlers) ImportNew(c *fiber.Ctx) error { return h.Render(c, views.ImportNewPage(nil)) }

// ImportCreate stores an upload, and leads to the page that shows what is in it.
func (h *Handlers) ImportCreate(c *fiber.Ctx) error {
	var imp *importer.Import
	var err error = models.Invalid("file", "Choose a file to import.")
	if file := Upload(c); file != nil {
		imp, err = h.Imports.Create(c.UserContext(), Caller(c), importer.Upload{Name: file.Name, Content: file, Mode: models.ImportInspect})
	}
	switch {
	case err == nil:
		return h.Redirect(c, URL(c, "imports", views.ID(imp.ID)), "")
	case Partial(c):
		return err // The script shows the message.
	default:
		return h.Refuse(c, Posted(c), err, views.ImportNewPage(Posted(c)))
	}
}
