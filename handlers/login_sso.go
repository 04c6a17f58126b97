package handlers

import (
	"encoding/json"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/access"
	"userdesk/views"
)

// LoginSSO sends the browser to the identity provider.
func (h *Handlers) LoginSSO(c *fiber.Ctx) error {
	providerURL, flow, err := h.Access.BeginSSO(c.UserContext(), localPath(c.Query("next")))
	if err != nil {
		return h.refuseSSO(c, err, c.Query("next"))
	}
	kept, err := json.Marshal(flow)
	if err != nil {
		return err
	}
	// A browser drops a cookie that is too large, so a long way back is given up instead.
	if len(kept) > maxCookieBytes {
		return h.Redirect(c, "/login/sso", "")
	}
	if err := h.writeCookie(c, ssoCookie, string(kept)); err != nil {
		return err
	}
	return h.Redirect(c, providerURL, "")
}

// LoginSSOCallback is where the identity provider sends the browser back to.
func (h *Handlers) LoginSSOCallback(c *fiber.Ctx) error {
	var flow access.SSOFlow
	// With no cookie the flow stays empty, and matches no state.
	_ = json.Unmarshal([]byte(h.readCookie(c, ssoCookie)), &flow)
	if err := h.writeCookie(c, ssoCookie, ""); err != nil {
		return err
	}
	pass, err := h.Access.FinishSSO(c.UserContext(), flow, c.Query("state"), c.Query("code"), clientOf(c))
	if err != nil {
		return h.refuseSSO(c, err, flow.Next)
	}
	return h.enter(c, pass, flow.Next)
}

func (h *Handlers) refuseSSO(c *fiber.Ctx, err error, next string) error {
	form := views.NewForm("next", localPath(next))
	return h.Refuse(c, form, err, views.LoginPage(form, h.signInMethods()))
}
