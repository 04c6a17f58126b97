// Package console runs the real server on a loopback socket, and visits it as an operator would.
package console

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/config"
	"userdesk/internal/testenv"
	"userdesk/models"
	"userdesk/web"
)

// Password is that of every operator whom a Site adds.
const Password = "a made-up password"

// Site is an app with its server running.
type Site struct {
	*testenv.App
	Server *web.Server
	// URL is the server's address, and the app's BaseURL unless the test set another.
	URL string

	t         testing.TB
	transport *http.Transport
	operators atomic.Int64
}

// Start serves a new app until the test ends. Its workers run only after StartWorkers.
func Start(t testing.TB, adjust ...func(*config.Config)) *Site {
	t.Helper()
	listener := listen(t)
	atListener := func(settings *config.Config) { settings.BaseURL = "http://" + listener.Addr().String() }
	return serve(t, testenv.New(t, append([]func(*config.Config){atListener}, adjust...)...), listener)
}

// Peer serves a second node on the same database and storage.
func (s *Site) Peer() *Site { return serve(s.t, s.Node(), listen(s.t)) }

func listen(t testing.TB) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.OK(t, err)
	return listener
}

func serve(t testing.TB, app *testenv.App, listener net.Listener) *Site {
	site := &Site{App: app, Server: web.New(app.App), URL: "http://" + listener.Addr().String(), t: t, transport: &http.Transport{}}
	stopped := make(chan error, 1)
	go func() { stopped <- site.Server.Serve(listener) }()
	t.Cleanup(func() {
		site.transport.CloseIdleConnections()
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		if err := site.Server.Shutdown(ctx); err != nil {
			t.Errorf("stop the server: %v", err)
		}
		// Shutdown closes it, unless the test ended before Serve began.
		_ = listener.Close()
		if err := <-stopped; err != nil {
			t.Errorf("serve: %v", err)
		}
	})
	return site
}

// AddOperator makes an operator, who is no owner, with a role in a workspace.
func (s *Site) AddOperator(workspace *models.Workspace, role models.Role) *models.Operator {
	s.t.Helper()
	return s.addOperator(workspace, role, false)
}

// AddOwner makes an owner who is an admin of Acme.
func (s *Site) AddOwner() *models.Operator {
	s.t.Helper()
	return s.addOperator(s.Acme, models.RoleAdmin, true)
}

func (s *Site) addOperator(workspace *models.Workspace, role models.Role, owner bool) *models.Operator {
	s.t.Helper()
	number := s.operators.Add(1)
	operator, err := s.Access.CreateOperator(s.t.Context(), models.CommandCaller(workspace), access.NewOperator{
		Email: fmt.Sprintf("%s%d@example.com", role, number), Name: fmt.Sprintf("Test %s %d", role, number), Password: Password, Role: role,
	})
	testenv.OK(s.t, err)
	testenv.OK(s.t, s.DB.Gorm(s.t.Context()).Model(operator).Update("owner", owner).Error)
	return operator
}

// As returns a client that is signed in as a new operator with that role in Acme.
func (s *Site) As(role models.Role) *Client {
	s.t.Helper()
	return s.SignIn(s.AddOperator(s.Acme, role))
}
