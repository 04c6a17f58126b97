package e2e_test

import (
	"testing"

	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestSignInPages(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	operator := site.AddOperator(site.Acme, models.RoleAdmin)
	tab := browser.Open(t, site.URL)
	tab.SignIn(operator.Email, "not the password")
	tab.WaitText("do not match")
	tab.CheckAccessible()
}
