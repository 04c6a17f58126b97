package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// OperatorList shows an owner everyone who can sign in.
func (h *Handlers) OperatorList(c *fiber.Ctx) error {
	return h.showOperators(c, views.IssuedLink{}, nil)
}

func (h *Handlers) showOperators(c *fiber.Ctx, issued views.IssuedLink, refusal error) error {
	operators, err := h.Access.Operators(c.UserContext())
	if err != nil {
		return err
	}
	return h.show(c, refusal, views.OperatorsPage(operators, issued, Posted(c)))
}
