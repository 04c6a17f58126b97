package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/audit"
	"userdesk/models"
	"userdesk/views"
)

const historyEntries = 8

// pathUser loads the user that the path names.
func (h *Handlers) pathUser(c *fiber.Ctx) (*models.User, error) {
	return h.Users.Get(c.UserContext(), Caller(c).Workspace, Param(c, "sub"))
}

// UserShow shows a profile, with contact details masked.
func (h *Handlers) UserShow(c *fiber.Ctx) error { return h.showUser(c, false) }

// UserReveal shows a profile with nothing masked.
func (h *Handlers) UserReveal(c *fiber.Ctx) error { return h.showUser(c, true) }

func (h *Handlers) showUser(c *fiber.Ctx, reveal bool) error {
	page, err := h.userProfile(c, reveal)
	if err != nil {
		return err
	}
	return h.Render(c, views.UserShowPage(page))
}

func (h *Handlers) userProfile(c *fiber.Ctx, reveal bool) (page views.UserProfile, err error) {
	ctx, caller := c.UserContext(), Caller(c)
	user, err := h.pathUser(c)
	if err != nil {
		return page, err
	}
	page.Revealed = reveal
	if page.Profile, err = h.Users.Profile(ctx, caller, user, reveal); err != nil {
		return page, err
	}
	if page.Standing, err = h.Privacy.StandingOf(ctx, caller.Workspace, user); err != nil {
		return page, err
	}
	authors := make([]models.Actor, len(page.Notes))
	for i, note := range page.Notes {
		authors[i] = note.Author
	}
	if page.Authors, err = h.Audit.Names(ctx, authors...); err != nil {
		return page, err
	}
	page.History, err = h.Audit.List(ctx, caller, audit.Filter{Subject: models.SubjectUser, SubjectID: user.ID}, historyEntries)
	return page, err
}

// refuseOnProfile shows the profile again, with a refused form in the place that put gives it.
func (h *Handlers) refuseOnProfile(c *fiber.Ctx, refusal error, put func(*views.UserProfile)) error {
	page, err := h.userProfile(c, false)
	if err != nil {
		return err
	}
	put(&page)
	return h.Refuse(c, Posted(c), refusal, views.UserShowPage(page))
}

// UserShowByID leads from the audit log, which knows only internal ids, to the profile.
func (h *Handlers) UserShowByID(c *fiber.Ctx) error {
	user, err := h.Users.GetByID(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if models.IsKind(err, models.KindNotFound) {
		return models.Errorf(models.KindNotFound, "This user is not in the directory. They may have been erased.")
	} else if err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "users", user.Sub), "")
}
