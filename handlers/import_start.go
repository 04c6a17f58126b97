package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/importer"
	"userdesk/models"
	"userdesk/views"
)

// ImportStart takes a ready import on with the posted mapping: to a dry run, the real run, or a reading in another encoding.
func (h *Handlers) ImportStart(c *fiber.Ctx) error {
	page, err := h.importPage(c)
	if err != nil {
		return err
	}
	form := Posted(c)
	options := importer.Options{DateOrder: form.Text("date_order"), Encoding: form.Text("encoding")}
	if page.Plan != nil {
		options.Mapping = page.Plan.Corrections(form.Values[views.ImportTargetField])
	}
	_, err = h.Imports.Start(c.UserContext(), Caller(c), page.ID, models.ImportMode(form.Get("mode")), options)
	// A second click finds it started, and is shown that.
	if err != nil && !models.IsKind(err, models.KindConflict) {
		return h.Refuse(c, form, err, views.ImportPage(page, form))
	}
	return h.Redirect(c, URL(c, "imports", views.ID(page.ID)), "")
}
