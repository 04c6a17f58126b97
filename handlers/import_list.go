package handlers

import (
	"strconv"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/importer"
	"userdesk/models"
	"userdesk/views"
)

const importsPerPage = 25

// ImportList shows the workspace's imports, newest first.
func (h *Handlers) ImportList(c *fiber.Ctx) error {
	before, _ := strconv.ParseInt(Query(c).Get("before"), 10, 64) // Anything else gives the first page.
	imports, err := h.Imports.List(c.UserContext(), Caller(c).Workspace, importer.Page{Before: max(before, 0), Limit: importsPerPage + 1})
	if err != nil {
		return err
	}
	list := views.ImportList{Imports: imports[:min(len(imports), importsPerPage)], Before: max(before, 0), More: len(imports) > importsPerPage}
	authors := make([]models.Actor, len(list.Imports))
	for i, imp := range list.Imports {
		authors[i] = imp.Author
	}
	if list.Names, err = h.Audit.Names(c.UserContext(), authors...); err != nil {
		return err
	}
	return h.Render(c, views.ImportListPage(list))
}
