// Package web is the HTTP server: its limits, its middleware, and the route table with each route's guard.
package web

import (
	"context"
	"net"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/app"
)

const (
	// headerLimit leaves room for the cookies of a single sign-on proxy.
	headerLimit = 32 << 10
	// readTimeout covers a request's headers and any body that is not an upload.
	readTimeout = time.Minute
	// idleTimeout is above that of common load balancers, so that they close first.
	idleTimeout = 2 * time.Minute
	// handlerTimeout ends the work of a client that has left, which nothing else would.
	handlerTimeout = time.Minute
)

// Server serves the console and the APIs.
type Server struct {
	// Observe, if set before Serve, is told of each request.
	Observe func(Observation)

	app   *app.App
	pages *handlers.Handlers
	fiber *fiber.App
	table table
}

// Observation is one answered request.
type Observation struct {
	Method string
	// Route is the pattern, such as /w/:workspace/users/:sub, or "unmatched".
	Route    string
	Status   int
	Duration time.Duration
}

// New returns the server with every route in place.
func New(a *app.App) *Server {
	s := &Server{app: a, pages: handlers.New(a)}
	s.fiber = fiber.New(fiber.Config{
		Immutable:             true,
		DisableStartupMessage: true,
		ErrorHandler: func(c *fiber.Ctx, err error) error {
			recoverPath(c)
			return s.failEarly(c, err)
		},
		ReadBufferSize:  headerLimit,
		WriteBufferSize: 32 << 10,
		ReadTimeout:     readTimeout,
		IdleTimeout:     idleTimeout,
		// Bodies stay on the wire until a route reads them, under its own limit.
		StreamRequestBody:            true,
		DisablePreParseMultipartForm: true,
		BodyLimit:                    handlers.BodyLimit,
		// With no proxy listed, Fiber believes no forwarding header. clientAddress reads the one we need.
		EnableTrustedProxyCheck: true,
	})
	s.fiber.Server().CloseOnShutdown = true
	for _, register := range []func(*table, *handlers.Handlers){
		staticRoutes, opsRoutes, accessRoutes, userRoutes, importRoutes, exportRoutes, requestRoutes, keyRoutes, systemRoutes, apiRoutes,
	} {
		register(&s.table, s.pages)
	}
	s.mount()
	return s
}

// Routes lists the route table.
func (s *Server) Routes() []*Route { return s.table.routes }

// Serve answers on listener until Shutdown.
func (s *Server) Serve(listener net.Listener) error {
	return s.fiber.Listener(watchedListener{listener})
}

// Shutdown stops listening, and waits for the requests under way until ctx ends.
func (s *Server) Shutdown(ctx context.Context) error { return s.fiber.ShutdownWithContext(ctx) }
