package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// NoteCreate adds a note to a user.
func (h *Handlers) NoteCreate(c *fiber.Ctx) error {
	form := Posted(c)
	if err := h.Users.AddNote(c.UserContext(), Caller(c), Param(c, "sub"), form.Text("body")); err != nil {
		return h.refuseOnProfile(c, err, func(page *views.UserProfile) { page.NoteForm = form })
	}
	return h.Redirect(c, URL(c, "users", Param(c, "sub")), "Note added.")
}

// NoteDelete deletes a note.
func (h *Handlers) NoteDelete(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	if err := h.Users.DeleteNote(c.UserContext(), Caller(c), user, ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "users", user.Sub), "Note deleted.")
}
