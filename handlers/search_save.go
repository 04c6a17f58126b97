package handlers

import (
	"net/http"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// SearchSave keeps the search in the URL under a name.
func (h *Handlers) SearchSave(c *fiber.Ctx) error {
	list, form := readUserList(c), Posted(c)
	if list.Problem != nil {
		return list.Problem
	}
	err := h.Users.SaveSearch(c.UserContext(), Caller(c), form.Text("name"), list.Query)
	if models.IsKind(err, models.KindInvalid) {
		form.Err, list.SaveForm = models.AsError(err), form
		return h.showUserList(c.Status(http.StatusUnprocessableEntity), list)
	} else if err != nil {
		return err
	}
	return h.Redirect(c, views.WithQuery(URL(c, "users"), list.Values()), "Search saved.")
}

// SearchDelete deletes a saved search.
func (h *Handlers) SearchDelete(c *fiber.Ctx) error {
	if err := h.Users.DeleteSearch(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "users"), "Saved search deleted.")
}
