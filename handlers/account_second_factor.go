package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// SecondFactorForm shows the secret for an authenticator app.
func (h *Handlers) SecondFactorForm(c *fiber.Ctx) error {
	return h.showEnrolment(c, c.Query("next"), nil)
}

func (h *Handlers) showEnrolment(c *fiber.Ctx, next string, refusal error) error {
	if Operator(c).HasSecondFactor() {
		return h.Redirect(c, "/account", "")
	}
	key, err := h.Access.Enrolment(signedIn(c))
	if err != nil {
		return err
	}
	return h.show(c, refusal, views.SecondFactorPage(Posted(c), key, next))
}

// SecondFactorEnable turns the second factor on, and shows the recovery codes this once.
func (h *Handlers) SecondFactorEnable(c *fiber.Ctx) error {
	form := Posted(c)
	codes, err := h.Access.EnableSecondFactor(c.UserContext(), signedIn(c), form.Get("code"))
	if err != nil {
		return h.showEnrolment(c, form.Get("next"), err)
	}
	next := "/account"
	if form.Get("next") != "" {
		next = localPath(form.Get("next"))
	}
	return h.Render(c, views.RecoveryCodesPage(codes, next))
}

// SecondFactorDisable turns the second factor off.
func (h *Handlers) SecondFactorDisable(c *fiber.Ctx) error {
	if err := h.Access.DisableSecondFactor(c.UserContext(), signedIn(c), Posted(c).Get("code")); err != nil {
		return h.showAccount(c, views.AccountDisableFactor, err)
	}
	return h.Redirect(c, "/account", "Your second factor is off.")
}

// RecoveryCodesRenew replaces the recovery codes, and shows them this once.
func (h *Handlers) RecoveryCodesRenew(c *fiber.Ctx) error {
	codes, err := h.Access.RenewRecoveryCodes(c.UserContext(), signedIn(c), Posted(c).Get("code"))
	if err != nil {
		return h.showAccount(c, views.AccountRenewCodes, err)
	}
	return h.Render(c, views.RecoveryCodesPage(codes, "/account"))
}
