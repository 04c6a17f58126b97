package handlers

import (
	"net/http"

	"github.com/gofiber/fiber/v2"
	"github.com/gorilla/sessions"

	"userdesk/internal/access"
	"userdesk/internal/app"
)

// Each value has a cookie of its own, so that a slow reply which sets one cannot bring back an old other.
const (
	sessionCookie = "userdesk_session"
	flashCookie   = "userdesk_flash"
	ssoCookie     = "userdesk_sso"
	cookieValue   = "value"
)

// maxCookieBytes is the longest value that stays under a browser's 4 KiB once it is encrypted and encoded.
const maxCookieBytes = 1800

func newCookieStore(a *app.App) *sessions.CookieStore {
	store := sessions.NewCookieStore(a.Keyring.Derive("cookie signature"), a.Keyring.Derive("cookie encryption"))
	store.Options = &sessions.Options{
		Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: a.Config.OverTLS(),
	}
	store.MaxAge(int(access.SessionLimit.Seconds()))
	return store
}

// cookieName adds the prefix with which browsers keep a sibling domain from setting the cookie.
func (h *Handlers) cookieName(name string) string {
	if h.cookies.Options.Secure {
		return "__Host-" + name
	}
	return name
}

// readCookie returns "" for a cookie that is missing, altered or too old.
func (h *Handlers) readCookie(c *fiber.Ctx, name string) string {
	name = h.cookieName(name)
	request := &http.Request{Header: http.Header{fiber.HeaderCookie: {name + "=" + c.Cookies(name)}}}
	session, err := h.cookies.New(request, name)
	if err != nil {
		return ""
	}
	value, _ := session.Values[cookieValue].(string)
	return value
}

// writeCookie removes the cookie when the value is empty.
func (h *Handlers) writeCookie(c *fiber.Ctx, name, value string) error {
	session := sessions.NewSession(h.cookies, h.cookieName(name))
	options := *h.cookies.Options
	if value == "" {
		options.MaxAge = -1
	}
	session.Options, session.Values[cookieValue] = &options, value
	headers := headerWriter{header: http.Header{}}
	if err := h.cookies.Save(nil, headers, session); err != nil {
		return err
	}
	c.Response().Header.Add(fiber.HeaderSetCookie, headers.Header().Get(fiber.HeaderSetCookie))
	return nil
}

// headerWriter is as much of a net/http reply as gorilla/sessions uses.
type headerWriter struct {
	http.ResponseWriter
	header http.Header
}

func (w headerWriter) Header() http.Header { return w.header }
