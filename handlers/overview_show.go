package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/directory"
	"userdesk/views"
)

const overviewWeeks = 12

// OverviewShow shows a workspace's first page. None of its figures scans the users.
func (h *Handlers) OverviewShow(c *fiber.Ctx) (err error) {
	ctx, caller := c.UserContext(), Caller(c)
	var page views.Overview
	if page.Users, err = h.Users.Count(ctx, caller, directory.Query{Restricted: directory.WithRestricted}); err != nil {
		return err
	}
	if page.Attention, err = h.Privacy.Attention(ctx, caller.Workspace); err != nil {
		return err
	}
	if page.Performance, err = h.Privacy.Performance(ctx, caller.Workspace, overviewWeeks); err != nil {
		return err
	}
	if page.SignUps, err = h.Users.SignUpsByWeek(ctx, caller.Workspace, page.Performance.Weeks[0].Start, overviewWeeks); err != nil {
		return err
	}
	return h.Render(c, views.OverviewPage(page))
}
