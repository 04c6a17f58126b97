package e2e_test

import (
	"testing"

	"userdesk/internal/connectors"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func TestAnApplicationIsConnectedAndAnErasureReachesIt(t *testing.T) {
	t.Parallel()
	site, shop := console.Start(t, remote.AllowLoopback), remote.NewShop(t)
	// The test cluster has only a socket, which the console may not connect.
	for _, definition := range []models.SystemDefinition{
		{Name: "Customers", Kind: models.SystemSource, URL: shop.URL, Query: "SELECT id, email, name FROM customers"},
		{Name: "Shop", Kind: models.SystemTarget, URL: shop.URL, Statements: []string{"DELETE FROM customers WHERE id = @external_id"}},
	} {
		_, err := site.Systems.Save(t.Context(), connectors.Author{Caller: site.Caller}, definition)
		testenv.OK(t, err)
	}
	site.StartWorkers()
	tab := browser.Open(t, site.URL)
	tab.SignIn(site.AddOwner().Email, console.Password)

	tab.Visit("/w/acme/settings/systems")
	tab.Follow(`a[href$="kind=manual"]`)
	tab.Fill("#field-name", "Printer")
	tab.Fill("#field-instructions", "Ring them.")
	tab.Follow("text=Save")

	tab.Visit("/w/acme/settings/systems/1/edit")
	tab.Follow("text=Test and preview")
	tab.WaitText("bob@example.com")
	tab.Choose("#map-2", "/nickname")
	tab.Follow("text=Save")
	tab.Follow("text=Run now")
	tab.WaitText("Completed")
	testenv.Equal(t, site.User("1").Nickname, "Ann Ash")

	_, err := site.Privacy.Open(t.Context(), site.Caller, "1", privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	tab.Visit("/w/acme/requests/1")
	tab.WaitText("a foreign key blocks it")
	tab.Follow("text=Open task")
	tab.WaitText("ann@example.com")
	tab.Follow("text=Mark as done")

	tab.Visit("/w/acme/settings/systems/2/edit")
	tab.Fill("#field-statements", "DELETE FROM orders WHERE customer_id = @external_id; DELETE FROM customers WHERE id = @external_id")
	tab.Fill("#field-person", "1")
	tab.Follow("text=Test")
	tab.WaitText("2 rows")
	tab.Follow("text=Save")
	tab.Follow("text=Retry 1 failing step")
	tab.WaitText("No erasure is waiting")
	tab.Visit("/w/acme/requests/1")
	tab.WaitText("2 of 2 steps done or skipped")
	testenv.Equal(t, shop.IDs("customers"), []int{2, 7})

	tab.Visit("/w/acme/settings/systems/1")
	tab.Follow("text=Run now")
	tab.WaitUntil(`document.querySelectorAll("#activity .tone-success").length === 2`)
	tab.CheckAccessible()
}
