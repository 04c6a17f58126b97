package handlers

import (
	"github.com/gofiber/fiber/v2"
)

const exportStarted = "The export has started. You can leave this page while it runs."

// ExportCancel stops an export.
func (h *Handlers) ExportCancel(c *fiber.Ctx) error {
	if _, err := h.Exports.Cancel(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "exports"), "The export was cancelled.")
}

// ExportRunAgain queues an export like an earlier one.
func (h *Handlers) ExportRunAgain(c *fiber.Ctx) error {
	if _, err := h.Exports.RunAgain(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "exports"), exportStarted)
}

// ExportDelete deletes an export's file.
func (h *Handlers) ExportDelete(c *fiber.Ctx) error {
	if err := h.Exports.Delete(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "exports"), "The export was deleted.")
}
