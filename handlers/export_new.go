package handlers

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// maxPickerURL keeps the picker's address within what proxies take as a header.
const maxPickerURL = 3000

// ExportNew shows the picker: afresh, in the state that its address holds, or filled from a template.
func (h *Handlers) ExportNew(c *fiber.Ctx) error {
	form := Query(c)
	draft, err := h.exportDraft(c, form)
	if err != nil {
		return err
	}
	if !form.Values.Has("format") {
		if err := h.startExportDraft(c, draft); err != nil {
			return err
		}
	}
	return h.showExportPicker(c, draft, nil)
}

// startExportDraft opens the template named by "template", or takes only the layout of the one named by "like".
func (h *Handlers) startExportDraft(c *fiber.Ctx, draft *views.ExportDraft) error {
	named := cmp.Or(draft.Form.Get("template"), draft.Form.Get("like"))
	if named == "" {
		draft.UseLayout(views.StarterExportLayout)
		return nil
	}
	template, err := h.Exports.Template(c.UserContext(), Caller(c).Workspace, parseID(named))
	if err != nil {
		return err
	}
	draft.UseLayout(template.ExportLayout)
	if draft.TemplateID() == 0 {
		return nil
	}
	return draft.Open(template)
}

// ExportEdit does what a button of the picker asks, where there is no script to do it.
func (h *Handlers) ExportEdit(c *fiber.Ctx) error {
	draft, err := h.postedExport(c)
	if err != nil {
		return err
	}
	draft.Edit(draft.Form.Get("do"))
	return h.showExportPicker(c, draft, nil)
}

// ExportPreview answers each change in the picker.
func (h *Handlers) ExportPreview(c *fiber.Ctx) error {
	draft, err := h.postedExport(c)
	if err != nil {
		return err
	}
	if err := h.previewExport(c, draft); err != nil {
		return err
	}
	if address := views.WithQuery(URL(c, "exports", "new"), draft.Values()); len(address) <= maxPickerURL {
		c.Set("HX-Replace-Url", address)
	}
	return h.Render(c, views.ExportPreview(draft))
}

// ExportCreate queues the export that the picker describes.
func (h *Handlers) ExportCreate(c *fiber.Ctx) error {
	draft, err := h.postedExport(c)
	if err != nil {
		return err
	}
	if _, err := h.Exports.Create(c.UserContext(), Caller(c), draft.Request()); err != nil {
		return h.showExportPicker(c, draft, err)
	}
	return h.Redirect(c, URL(c, "exports"), exportStarted)
}

func (h *Handlers) postedExport(c *fiber.Ctx) (*views.ExportDraft, error) {
	draft, err := h.exportDraft(c, Posted(c))
	if err == nil {
		draft.FollowTicks()
	}
	return draft, err
}

func (h *Handlers) exportDraft(c *fiber.Ctx, form *views.Form) (*views.ExportDraft, error) {
	query, err := UserQuery(form)
	if err != nil {
		return nil, err
	}
	custom, err := h.Users.CustomFields(c.UserContext(), Caller(c).Workspace)
	if err != nil {
		return nil, err
	}
	return views.NewExportDraft(form, query, custom), nil
}

// previewExport leaves a mistake in the search or the columns for the preview to tell of.
func (h *Handlers) previewExport(c *fiber.Ctx, draft *views.ExportDraft) (err error) {
	draft.Preview, err = h.Exports.Preview(c.UserContext(), Caller(c), draft.Request())
	if models.IsKind(err, models.KindInvalid) {
		draft.PreviewProblem = err.Error()
		return nil
	}
	return err
}

func (h *Handlers) showExportPicker(c *fiber.Ctx, draft *views.ExportDraft, refusal error) (err error) {
	if err := h.previewExport(c, draft); err != nil {
		return err
	}
	if draft.Templates, err = h.Exports.Templates(c.UserContext(), Caller(c).Workspace); err != nil {
		return err
	}
	if refusal != nil {
		return h.Refuse(c, draft.Form, views.InExportForm(refusal), views.ExportNewPage(draft))
	}
	return h.Render(c, views.ExportNewPage(draft))
}
