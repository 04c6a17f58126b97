package handlers

import (
	"bytes"
	"context"
	"net/http"
	"strings"

	"github.com/a-h/templ"
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

var statuses = map[models.ErrorKind]int{
	models.KindInvalid:      http.StatusBadRequest,
	models.KindUnauthorized: http.StatusUnauthorized,
	models.KindForbidden:    http.StatusForbidden,
	models.KindNotFound:     http.StatusNotFound,
	models.KindConflict:     http.StatusConflict,
	models.KindGone:         http.StatusGone,
	models.KindTooLarge:     http.StatusRequestEntityTooLarge,
	models.KindRateLimited:  http.StatusTooManyRequests,
	models.KindUnavailable:  http.StatusServiceUnavailable,
	models.KindInternal:     http.StatusInternalServerError,
}

// Status is the HTTP status of a kind of error.
func Status(kind models.ErrorKind) int { return statuses[kind] }

func isHTMX(c *fiber.Ctx) bool { return c.Get("HX-Request") == "true" }

// Partial reports whether htmx asks for a part of the page. With hx-select it asks for the whole.
func Partial(c *fiber.Ctx) bool { return isHTMX(c) && c.Get("HX-Request-Type") != "full" }

// Render sends a page or a part of one. It draws into a buffer first, so that a failure is still a clean error page.
func (h *Handlers) Render(c *fiber.Ctx, page templ.Component) error {
	e := exchangeOf(c)
	viewer := &views.Viewer{Caller: e.caller, CSRFToken: h.csrfToken(e.token), Now: h.Now()}
	if e.signedIn != nil {
		viewer.Operator, viewer.Memberships = e.signedIn.Operator, e.signedIn.Memberships
	}
	if !isHTMX(c) {
		viewer.Flash = h.readCookie(c, flashCookie)
	}
	var html bytes.Buffer
	// An error page is drawn after the request's context has ended.
	if err := page.Render(views.WithViewer(context.WithoutCancel(c.UserContext()), viewer), &html); err != nil {
		return err
	}
	if viewer.Flash != "" {
		if err := h.writeCookie(c, flashCookie, ""); err != nil {
			return err
		}
	}
	c.Set(fiber.HeaderContentType, fiber.MIMETextHTMLCharsetUTF8)
	return c.Send(html.Bytes())
}

// Refuse shows page again, with err in form, if the operator can act on err. Any other error it returns.
func (h *Handlers) Refuse(c *fiber.Ctx, form *views.Form, err error, page templ.Component) error {
	switch failure := models.AsError(err); failure.Kind {
	case models.KindInvalid:
		form.Err = failure
		return h.Render(c.Status(http.StatusUnprocessableEntity), page)
	case models.KindConflict, models.KindTooLarge, models.KindRateLimited, models.KindForbidden:
		form.Err = failure
		return h.Render(c.Status(Status(failure.Kind)), page)
	default:
		return err
	}
}

// show is Render, or with an error Refuse of the posted form.
func (h *Handlers) show(c *fiber.Ctx, refusal error, page templ.Component) error {
	if refusal != nil {
		return h.Refuse(c, Posted(c), refusal, page)
	}
	return h.Render(c, page)
}

// Redirect sends the browser to a page, also from an htmx request. That page shows flash unless it is empty.
func (h *Handlers) Redirect(c *fiber.Ctx, path, flash string) error {
	if flash != "" {
		if len(flash) > maxCookieBytes {
			flash = string(bytes.ToValidUTF8([]byte(flash[:maxCookieBytes]), nil)) + "…"
		}
		if err := h.writeCookie(c, flashCookie, flash); err != nil {
			return err
		}
	}
	if isHTMX(c) {
		c.Set("HX-Redirect", path)
		return nil
	}
	return c.Redirect(path, http.StatusSeeOther)
}

// URL returns a path in the request's workspace, such as URL(c, "users", sub).
func URL(c *fiber.Ctx, segments ...string) string {
	return views.WorkspaceURL(Caller(c).Workspace, segments...)
}

// ShowError is how the console's routes fail: with a way to sign in, a page, or for htmx a line that the script shows.
func (h *Handlers) ShowError(c *fiber.Ctx, status int, failure *models.Error) error {
	c.Status(status)
	switch {
	case failure.Kind == models.KindUnauthorized:
		return h.Redirect(c, withNext("/login", currentPage(c)), "")
	case failure.Code == codeNeedsSecondFactor:
		return h.Redirect(c, withNext("/account/second-factor", currentPage(c)), "")
	case isHTMX(c) && status >= http.StatusInternalServerError:
		return c.Type("txt", "utf-8").SendString(failure.Message + " Request id " + RequestID(c) + ".")
	case isHTMX(c):
		return c.Type("txt", "utf-8").SendString(failure.Message)
	default:
		if failure.Kind == models.KindNotFound && signedIn(c) == nil {
			h.placeLostOperator(c)
		}
		return h.Render(c, views.ErrorPage(status, failure.Message, RequestID(c)))
	}
}

// placeLostOperator keeps the sidebar on an address under a workspace that no route, and so no guard, has seen.
func (h *Handlers) placeLostOperator(c *fiber.Ctx) {
	rest, underWorkspace := strings.CutPrefix(c.Path(), "/w/")
	if !underWorkspace || h.Identify(c) != nil || signedIn(c) == nil {
		return
	}
	key, _, _ := strings.Cut(rest, "/")
	if caller, err := signedIn(c).In(key); err == nil {
		SetCaller(c, caller)
	}
}
