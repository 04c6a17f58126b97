package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

const exportsPerPage = 25

// ExportList shows the workspace's exports, newest first.
func (h *Handlers) ExportList(c *fiber.Ctx) error {
	before := parseID(Query(c).Get("before"))
	exports, err := h.Exports.List(c.UserContext(), Caller(c).Workspace, before, exportsPerPage+1)
	if err != nil {
		return err
	}
	page := views.ExportListing{Exports: exports[:min(len(exports), exportsPerPage)], HasNewer: before > 0, HasOlder: len(exports) > exportsPerPage}
	authors := make([]models.Actor, len(exports))
	for i, e := range exports {
		authors[i] = e.Author
	}
	if page.Names, err = h.Audit.Names(c.UserContext(), authors...); err != nil {
		return err
	}
	return h.Render(c, views.ExportListPage(page))
}

// ExportRow is one row of the list, which asks for itself again while its export is pending.
func (h *Handlers) ExportRow(c *fiber.Ctx) error {
	e, err := h.Exports.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	if !Partial(c) {
		return h.Redirect(c, URL(c, "exports"), "")
	}
	names, err := h.Audit.Names(c.UserContext(), e.Author)
	if err != nil {
		return err
	}
	return h.Render(c, views.ExportRow(e, names))
}
