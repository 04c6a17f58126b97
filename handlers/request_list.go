package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/models"
	"userdesk/views"
)

// RequestList shows the queue.
func (h *Handlers) RequestList(c *fiber.Ctx) error {
	query, ctx, workspace := Query(c), c.UserContext(), Caller(c).Workspace
	list := views.RequestList{Filter: privacy.Filter{View: privacy.View(query.Get("view")), Type: models.RequestType(query.Get("type")), Text: query.Text("q")}}
	// A page or an id that is no number is passed over.
	list.Page, _ = Integer(query, "page")
	list.Page = max(list.Page, 1)
	list.Filter.OpenedWith = parseID(query.Get("with"))
	switch {
	case list.Filter.View == "all":
		list.Filter.View = ""
	case list.Filter.View == "" && list.Filter.Text == "" && list.Filter.OpenedWith == 0:
		list.Filter.View = privacy.ViewOpen
	}
	var err error
	if list.Queue, err = h.Privacy.Queue(ctx, workspace, list.Filter, (list.Page-1)*views.RequestsPerPage, views.RequestsPerPage); err != nil {
		return err
	}
	if list.Attention, err = h.Privacy.Attention(ctx, workspace); err != nil {
		return err
	}
	return h.Render(c, views.RequestListPage(list))
}
