// Package handlers answers the console's requests. Each handler parses, makes one call, and renders or redirects.
package handlers

import (
	"crypto/rand"
	"net/netip"

	"github.com/gofiber/fiber/v2"
	"github.com/gorilla/sessions"

	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/models"
	"userdesk/views"
)

// Handlers holds the console's handlers, as methods.
type Handlers struct {
	*app.App
	cookies *sessions.CookieStore
}

// New returns the console's handlers.
func New(a *app.App) *Handlers {
	return &Handlers{App: a, cookies: newCookieStore(a)}
}

// exchange is what is known about one request so far.
type exchange struct {
	id       string
	address  netip.Addr
	caller   models.Caller
	signedIn *access.SignedIn
	// token is the cookie's: a session's, or before sign-in one that only the CSRF token rests on.
	token  string
	form   *views.Form
	upload *UploadedFile
	stream *bodyStream
}

type exchangeKey struct{}

func exchangeOf(c *fiber.Ctx) *exchange {
	e, ok := c.Locals(exchangeKey{}).(*exchange)
	if !ok {
		e = &exchange{id: rand.Text()[:16]}
		c.Locals(exchangeKey{}, e)
	}
	return e
}

// RequestID names the request in the log, in a header and on error pages.
func RequestID(c *fiber.Ctx) string { return exchangeOf(c).id }

// Caller is who the route's guard let in.
func Caller(c *fiber.Ctx) models.Caller { return exchangeOf(c).caller }

// SetCaller is for guards.
func SetCaller(c *fiber.Ctx, caller models.Caller) { exchangeOf(c).caller = caller }

// Operator is who is signed in to the console, or nil.
func Operator(c *fiber.Ctx) *models.Operator {
	if in := signedIn(c); in != nil {
		return in.Operator
	}
	return nil
}

func signedIn(c *fiber.Ctx) *access.SignedIn { return exchangeOf(c).signedIn }

// ClientAddress is where the request came from, behind any trusted proxies.
func ClientAddress(c *fiber.Ctx) netip.Addr { return exchangeOf(c).address }

// SetClientAddress is for the server's first middleware.
func SetClientAddress(c *fiber.Ctx, address netip.Addr) { exchangeOf(c).address = address }

func clientOf(c *fiber.Ctx) access.Client {
	return access.Client{Address: ClientAddress(c), UserAgent: c.Get(fiber.HeaderUserAgent)}
}
