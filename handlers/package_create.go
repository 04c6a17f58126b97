package handlers

import "github.com/gofiber/fiber/v2"

// PackageCreate makes a user's access package.
func (h *Handlers) PackageCreate(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	request, err := h.Privacy.AskForPackage(c.UserContext(), Caller(c), user)
	if err != nil {
		return err
	}
	return h.Redirect(c, requestPath(c, request.ID), "")
}
