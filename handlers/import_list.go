package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/importer"
	"userdesk/models"
	"userdesk/views"
)

const importsPerPage = 25

// ImportList shows the workspace's imports, newest first.
func (h *Handlers) ImportList(c *fiber.Ctx) error {
	before := parseID(Query(c).Get("before"))
	imports, err := h.Imports.List(c.UserContext(), Caller(c).Workspace, importer.Page{Before: before, Limit: importsPerPage + 1})
	if err != nil {
		return err
	}
	list := views.ImportList{Imports: imports[:min(len(imports), importsPerPage)], Before: before, More: len(imports) > importsPerPage}
	authors := make([]models.Actor, len(list.Imports))
	for i, imp := range list.Imports {
		authors[i] = imp.Author
	}
	if list.Names, err = h.Audit.Names(c.UserContext(), authors...); err != nil {
		return err
	}
	return h.Render(c, views.ImportListPage(list))
}
