package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// OperatorSetOwner names an owner, or takes that away.
func (h *Handlers) OperatorSetOwner(c *fiber.Ctx) error {
	owner := Posted(c).Checked("owner")
	if err := h.Access.SetOwner(c.UserContext(), Caller(c), ID(c, "id"), owner); err != nil {
		return h.showOperators(c, views.IssuedLink{}, err)
	}
	switch {
	case owner:
		return h.Redirect(c, "/operators", "They are now an owner.")
	case ID(c, "id") == Operator(c).ID:
		return h.Redirect(c, "/workspaces", "You are no longer an owner.")
	default:
		return h.Redirect(c, "/operators", "They are no longer an owner.")
	}
}

// OperatorReset resets a sign-in, and shows the link this once.
func (h *Handlers) OperatorReset(c *fiber.Ctx) error {
	operator, link, err := h.Access.ResetSignIn(c.UserContext(), Caller(c), ID(c, "id"))
	if err != nil {
		return h.showOperators(c, views.IssuedLink{}, err)
	}
	return h.showOperators(c, views.IssuedLink{Email: operator.Email, URL: link}, nil)
}

// OperatorRemove deletes an account.
func (h *Handlers) OperatorRemove(c *fiber.Ctx) error {
	if err := h.Access.RemoveOperator(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return h.showOperators(c, views.IssuedLink{}, err)
	}
	return h.Redirect(c, "/operators", "The operator is removed.")
}
