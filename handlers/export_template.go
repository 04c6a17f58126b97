package handlers

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/export"
	"userdesk/models"
	"userdesk/views"
)

// ExportTemplateList shows the saved exports.
func (h *Handlers) ExportTemplateList(c *fiber.Ctx) error {
	templates, err := h.Exports.Templates(c.UserContext(), Caller(c).Workspace)
	if err != nil {
		return err
	}
	return h.Render(c, views.ExportTemplatesPage(templates))
}

// ExportTemplateSave saves the picker's state as a template.
func (h *Handlers) ExportTemplateSave(c *fiber.Ctx) error {
	draft, err := h.postedExport(c)
	if err != nil {
		return err
	}
	form := draft.Form
	form.Values.Set("hour", cmp.Or(form.Text("hour"), "0"))
	hour, err := Integer(form, "hour")
	if err == nil {
		schedule := export.Schedule{Frequency: models.Frequency(form.Get("frequency")), Hour: hour}
		_, err = h.Exports.SaveTemplate(c.UserContext(), Caller(c), draft.TemplateID(), draft.Request(), schedule)
	}
	if err != nil {
		return h.showExportPicker(c, draft, err)
	}
	return h.Redirect(c, URL(c, "exports", "templates"), "The template was saved.")
}

// ExportTemplateRun queues a saved export now.
func (h *Handlers) ExportTemplateRun(c *fiber.Ctx) error {
	if _, err := h.Exports.RunTemplate(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "exports"), exportStarted)
}

// ExportTemplateDelete deletes a saved export.
func (h *Handlers) ExportTemplateDelete(c *fiber.Ctx) error {
	if err := h.Exports.DeleteTemplate(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "exports", "templates"), "The template was deleted.")
}
