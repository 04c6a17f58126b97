package handlers

import "github.com/gofiber/fiber/v2"

// SystemRun starts a run of a source.
func (h *Handlers) SystemRun(c *fiber.Ctx) error {
	if err := h.Systems.StartRun(c.UserContext(), Caller(c), ID(c, "id"), Posted(c).Checked("everything")); err != nil {
		return err
	}
	return h.Redirect(c, systemURL(c, ID(c, "id")), "")
}

// SystemRetry tries all of a system's failing steps again.
func (h *Handlers) SystemRetry(c *fiber.Ctx) error {
	if err := h.Systems.RetrySystem(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, systemURL(c, ID(c, "id")), "The failing steps are being tried again.")
}

// SystemRemove removes a system.
func (h *Handlers) SystemRemove(c *fiber.Ctx) error {
	if err := h.Systems.Remove(c.UserContext(), systemAuthor(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "settings", "systems"), "The system and its credentials were removed.")
}
