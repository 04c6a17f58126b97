package handlers

import "github.com/gofiber/fiber/v2"

// KeyRevoke ends an API key.
func (h *Handlers) KeyRevoke(c *fiber.Ctx) error {
	if err := h.Keys.Revoke(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "settings", "keys"), "The key is revoked. Requests with it are refused from now on.")
}
