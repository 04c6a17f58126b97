package handlers

import (
	"net/http"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/views"
)

func (h *Handlers) caseInPath(c *fiber.Ctx) (*privacy.Case, error) {
	return h.Privacy.Case(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
}

// RequestShow shows one request.
func (h *Handlers) RequestShow(c *fiber.Ctx) error {
	request, err := h.caseInPath(c)
	if err != nil {
		return err
	}
	return h.Render(c, views.RequestPage(request, "", nil))
}

// RequestChanges has a page that watches a request load again once the request has moved on.
func (h *Handlers) RequestChanges(c *fiber.Ctx) error {
	request, err := h.Privacy.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	steps, err := h.Privacy.Steps(c.UserContext(), request)
	if err != nil {
		return err
	}
	if views.RequestVersion(request, steps) == Query(c).Get("seen") {
		return c.SendStatus(http.StatusNoContent)
	}
	return h.Redirect(c, requestPath(c, request.ID), "")
}
