package web_test

import (
	"net/http"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestSigningOutEndsTheSession(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	agent := site.As(models.RoleAgent)
	testenv.Equal(t, agent.Get("/").Location(), "/w/acme/")
	agent.Post("/logout", nil).Follow().Expect(http.StatusOK, "You are signed out.")
	testenv.Equal(t, agent.Get("/").Location(), "/login")
}
