package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

const rejectionsOnPage = 20

// ImportShow shows an import: what was detected, its mapping, its progress or its result.
func (h *Handlers) ImportShow(c *fiber.Ctx) error {
	page, err := h.importPage(c)
	switch {
	case err != nil:
		return err
	case !Partial(c):
		return h.Render(c, views.ImportPage(page, views.ImportForm(page.Import)))
	case page.Active():
		return h.Render(c, views.ImportProgress(page.Import))
	default:
		return h.Redirect(c, URL(c, "imports", views.ID(page.ID)), "")
	}
}

func (h *Handlers) importPage(c *fiber.Ctx) (page views.ImportView, err error) {
	ctx := c.UserContext()
	if page.Import, err = h.Imports.Get(ctx, Caller(c).Workspace, ID(c, "id")); err != nil {
		return page, err
	}
	names, err := h.Audit.Names(ctx, page.Author)
	if err != nil {
		return page, err
	}
	page.AuthorName = names.Of(page.Author)
	page.Rejections, err = h.Imports.FirstRejections(ctx, page.Import, rejectionsOnPage)
	return page, err
}
