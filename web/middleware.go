package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/database"
)

const contentSecurityPolicy = "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

// quietRoutes are logged only at the debug level, as they would drown the rest.
var quietRoutes = []string{"/static/:name", "/healthz", "/readyz"}

// frame stands round every request: headers, the answer to an error or a panic, the log and the metrics.
func (s *Server) frame(c *fiber.Ctx) error {
	started := time.Now()
	handlers.SetClientAddress(c, clientAddress(c, s.app.Config.TrustedProxies))
	s.setHeaders(c)
	err := nextWithoutPanic(c)
	if err != nil {
		s.fail(c, err)
	}
	if handlers.BodyUnread(c) {
		lingerOnClose(c)
	}
	seen := Observation{Method: c.Method(), Route: routeOf(c).Path, Status: c.Response().StatusCode(), Duration: time.Since(started)}
	s.log(c, seen, err)
	if s.Observe != nil {
		s.Observe(seen)
	}
	return nil
}

func (s *Server) setHeaders(c *fiber.Ctx) {
	c.Set(fiber.HeaderXRequestID, handlers.RequestID(c))
	c.Set(fiber.HeaderCacheControl, "no-store")
	c.Set(fiber.HeaderContentSecurityPolicy, contentSecurityPolicy)
	c.Set(fiber.HeaderXContentTypeOptions, "nosniff")
	c.Set(fiber.HeaderXFrameOptions, "DENY")
	c.Set(fiber.HeaderReferrerPolicy, "same-origin")
	c.Set("Cross-Origin-Resource-Policy", "same-origin")
	if s.app.Config.OverTLS() {
		c.Set("Cross-Origin-Opener-Policy", "same-origin")
		c.Set(fiber.HeaderStrictTransportSecurity, "max-age=31536000")
	}
}

func nextWithoutPanic(c *fiber.Ctx) (err error) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case runtime.Error:
			err = fmt.Errorf("panic: %s\n%s", value.Error(), debug.Stack())
		default:
			// Any other value could hold personal data.
			err = fmt.Errorf("panic with a %T\n%s", value, debug.Stack())
		}
	}()
	return c.Next()
}

// log names the route's pattern, as paths and queries hold emails and tokens.
func (s *Server) log(c *fiber.Ctx, seen Observation, err error) {
	level := slog.LevelInfo
	attributes := []slog.Attr{
		slog.String("request_id", handlers.RequestID(c)), slog.String("method", seen.Method), slog.String("route", seen.Route),
		slog.Int("status", seen.Status), slog.Duration("took", seen.Duration.Round(10*time.Microsecond)),
	}
	if actor := handlers.Caller(c).Actor; actor.Ref != 0 {
		attributes = append(attributes, slog.Int64(string(actor.Kind), actor.Ref))
	}
	switch {
	case err != nil && seen.Status >= http.StatusInternalServerError:
		level = slog.LevelError
		attributes = append(attributes, slog.String("cause", database.SafeCause(err)))
	case slices.Contains(quietRoutes, seen.Route) && seen.Status < http.StatusBadRequest:
		level = slog.LevelDebug
	}
	s.app.Log.LogAttrs(c.UserContext(), level, "request", attributes...)
}

// clientAddress reads X-Forwarded-For from the right, for as long as each hop is a trusted proxy.
func clientAddress(c *fiber.Ctx, proxies []netip.Prefix) netip.Addr {
	address, _ := netip.AddrFromSlice(c.Context().RemoteIP())
	address = address.Unmap()
	var hops []string
	for _, header := range c.Request().Header.PeekAll(fiber.HeaderXForwardedFor) {
		hops = append(hops, strings.Split(string(header), ",")...)
	}
	for _, hop := range slices.Backward(hops) {
		if !slices.ContainsFunc(proxies, func(proxy netip.Prefix) bool { return proxy.Contains(address) }) {
			break
		}
		hop = strings.TrimSpace(hop)
		if withPort, err := netip.ParseAddrPort(hop); err == nil {
			hop = withPort.Addr().String()
		}
		before, err := netip.ParseAddr(hop)
		if err != nil {
			break
		}
		address = before.Unmap().WithZone("")
	}
	return address
}
