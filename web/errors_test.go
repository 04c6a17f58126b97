package web_test

import (
	"net/http"
	"testing"

	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestALostOperatorKeepsTheSidebar(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.AddWorkspace("other")
	agent := site.As(models.RoleAgent)
	agent.Get("/w/acme/nothing/here").Expect(http.StatusNotFound, "Requests", "Go to the overview")
	agent.Get("/w/acme/settings/keys").Expect(http.StatusForbidden, "Requests", "Go to the overview")
	agent.Get("/w/other/nothing/here").Expect(http.StatusNotFound, "Go to your workspaces").Without("/w/other")
	agent.Get("/operators").Expect(http.StatusForbidden, "Go to your workspaces")
	site.Visitor().Get("/w/acme/nothing/here").Expect(http.StatusNotFound, "Go to Userdesk").Without("Requests")
}
