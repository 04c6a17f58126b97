package handlers

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/access"
	"userdesk/models"
	"userdesk/views"
)

const codeNeedsSecondFactor = "needs_second_factor"

// Identify reads the cookie, and learns who is signed in if anyone is.
func (h *Handlers) Identify(c *fiber.Ctx) error {
	e := exchangeOf(c)
	if e.token = h.readCookie(c, sessionCookie); e.token == "" {
		return nil
	}
	in, err := h.Access.Authenticate(c.UserContext(), e.token)
	if errors.Is(err, access.ErrSignedOut) {
		return nil
	} else if err != nil {
		return err
	}
	e.signedIn, e.caller = in, in.Operator.Caller()
	return nil
}

// EnterWorkspace makes the signed-in operator the caller in the workspace that the path names.
func EnterWorkspace(c *fiber.Ctx) error {
	caller, err := signedIn(c).In(Param(c, "workspace"))
	if err != nil {
		return err
	}
	if caller.Workspace.RequireSecondFactor && !Operator(c).HasSecondFactor() {
		return models.Errorf(models.KindForbidden, "This workspace requires a second factor.").WithCode(codeNeedsSecondFactor)
	}
	SetCaller(c, caller)
	return nil
}

// CheckCSRF refuses a request that does not carry its cookie's token, in a header or in the form.
func (h *Handlers) CheckCSRF(c *fiber.Ctx) error {
	token := exchangeOf(c).token
	given := cmp.Or(c.Get("X-CSRF-Token"), Posted(c).Get(views.CSRFField))
	if token == "" || c.Get("Sec-Fetch-Site") == "cross-site" || subtle.ConstantTimeCompare([]byte(given), []byte(h.csrfToken(token))) != 1 {
		return models.Errorf(models.KindForbidden, "This form is out of date, or your browser blocks cookies. Reload the page and try again.")
	}
	return nil
}

func (h *Handlers) csrfToken(token string) string {
	return base64.RawURLEncoding.EncodeToString(h.Keyring.Hash("csrf", token))
}

// EnsureToken gives a signed-out browser a cookie, so that its forms can be protected too.
func (h *Handlers) EnsureToken(c *fiber.Ctx) error {
	e := exchangeOf(c)
	if e.token != "" {
		return nil
	}
	e.token = rand.Text()
	return h.writeCookie(c, sessionCookie, e.token)
}

// enter keeps a new session's token, and goes on to the second factor or to next.
func (h *Handlers) enter(c *fiber.Ctx, pass access.Pass, next string) error {
	if err := h.writeCookie(c, sessionCookie, pass.Token); err != nil {
		return err
	}
	if pass.AwaitsCode {
		return h.Redirect(c, withNext("/login/code", next), "")
	}
	return h.Redirect(c, localPath(next), "")
}
