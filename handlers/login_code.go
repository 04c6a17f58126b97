package handlers

import (
	"errors"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/access"
	"userdesk/views"
)

// LoginCodeForm asks for the second factor.
func (h *Handlers) LoginCodeForm(c *fiber.Ctx) error {
	return h.Render(c, views.LoginCodePage(views.NewForm("next", localPath(c.Query("next")))))
}

// LoginCode checks the second factor.
func (h *Handlers) LoginCode(c *fiber.Ctx) error {
	form := Posted(c)
	pass, err := h.Access.FinishSignIn(c.UserContext(), exchangeOf(c).token, form.Get("code"), clientOf(c))
	if errors.Is(err, access.ErrSignedOut) {
		return h.Redirect(c, withNext("/login", form.Get("next")), "")
	} else if err != nil {
		return h.Refuse(c, form, err, views.LoginCodePage(form))
	}
	return h.enter(c, pass, form.Get("next"))
}
