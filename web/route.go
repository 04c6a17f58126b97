package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/models"
)

// ErrorRenderer writes a failure in the shape that a route's clients expect. The status is the usual one, already set.
type ErrorRenderer = func(c *fiber.Ctx, status int, failure *models.Error) error

// Route is one line of the route table.
type Route struct {
	Method string
	Path   string
	Guard  Guard

	handler     fiber.Handler
	bodyLimit   int64
	streams     bool
	renderError ErrorRenderer
}

// limit allows a body of that many bytes, read into memory once the guard has passed.
func (r *Route) limit(bytes int64) *Route {
	r.bodyLimit = bytes
	return r
}

// upload leaves a body of up to that many bytes for the handler to read, through handlers.Upload or handlers.Body.
// Its context has no deadline.
func (r *Route) upload(bytes int64) *Route {
	r.streams = true
	return r.limit(bytes)
}

// errors gives the route an error shape other than its prefix's.
func (r *Route) errors(render ErrorRenderer) *Route {
	r.renderError = render
	return r
}

// table is the route table. The first route that matches a request wins.
type table struct {
	routes []*Route
	shapes []errorShape
}

type errorShape struct {
	prefix string
	render ErrorRenderer
}

func (t *table) add(method, path string, guard Guard, handler fiber.Handler) *Route {
	route := &Route{Method: method, Path: path, Guard: guard, handler: handler, bodyLimit: handlers.BodyLimit}
	t.routes = append(t.routes, route)
	return route
}

func (t *table) get(path string, guard Guard, handler fiber.Handler) *Route {
	return t.add(http.MethodGet, path, guard, handler)
}

func (t *table) post(path string, guard Guard, handler fiber.Handler) *Route {
	return t.add(http.MethodPost, path, guard, handler)
}

// errorsUnder shapes the errors of the routes and unknown paths under a prefix, which may have parameters. The longest wins.
func (t *table) errorsUnder(prefix string, render ErrorRenderer) {
	t.shapes = append(t.shapes, errorShape{prefix, render})
	slices.SortStableFunc(t.shapes, func(a, b errorShape) int { return cmp.Compare(len(b.prefix), len(a.prefix)) })
}

// shapeUnder returns nil for a path of the console's.
func (t *table) shapeUnder(path string) ErrorRenderer {
	for _, shape := range t.shapes {
		if strings.HasPrefix(path, shape.prefix) {
			return shape.render
		}
	}
	return nil
}

func (s *Server) mount() {
	s.fiber.Use(s.frame)
	for _, route := range s.table.routes {
		s.mountRoute(route)
	}
	for _, shape := range s.table.shapes {
		s.fiber.Use(shape.prefix, func(c *fiber.Ctx) error {
			if routeOf(c) == unmatched {
				c.Locals(routeKey{}, &Route{Path: unmatched.Path, renderError: shape.render})
			}
			return c.Next()
		})
	}
}

func (s *Server) mountRoute(route *Route) {
	if route.renderError == nil {
		route.errors(s.table.shapeUnder(route.Path))
	}
	serve := func(c *fiber.Ctx) error { return s.serve(c, route) }
	s.fiber.Add(route.Method, route.Path, serve)
	if route.Method == http.MethodGet {
		s.fiber.Head(route.Path, serve)
	}
}

type routeKey struct{}

var unmatched = &Route{Path: "unmatched"}

func routeOf(c *fiber.Ctx) *Route {
	if route, ok := c.Locals(routeKey{}).(*Route); ok {
		return route
	}
	return unmatched
}

func (s *Server) serve(c *fiber.Ctx, route *Route) error {
	c.Locals(routeKey{}, route)
	if !route.streams {
		ctx, cancel := context.WithTimeout(c.UserContext(), handlerTimeout)
		defer cancel()
		c.SetUserContext(ctx)
	}
	handlers.GuardBody(c, route.bodyLimit, route.streams)

	// A key's signature may cover a small body. Nothing larger is read for a stranger.
	if route.Guard.Kind == GuardKey && !route.streams && route.bodyLimit <= handlers.BodyLimit {
		if err := handlers.BufferBody(c); err != nil {
			return err
		}
	}
	if err := route.Guard.admit(c, s.pages); err != nil {
		return err
	}
	if !route.streams {
		if err := handlers.BufferBody(c); err != nil {
			return err
		}
	}
	if route.Guard.usesCookie() && route.Method != http.MethodGet {
		if err := handlers.ReadForm(c); err != nil {
			return err
		}
		if err := s.pages.CheckCSRF(c); err != nil {
			return err
		}
	}
	if err := handlers.CheckURL(c); err != nil {
		return err
	}
	return route.handler(c)
}
