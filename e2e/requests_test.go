package e2e_test

import (
	"strings"
	"testing"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

const personWhoAsked = `{"external_id":"ada-1","email":"ada@example.com","name":"Ada <b>Lovelace</b>","grants":[{"entitlement_type":"bundle","entitlement_id":"gold"}]}`

func TestPastedEmailToApprovedErasureAndReceipt(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.SetPolicy(func(w *models.Workspace) { w.RequireApproval = true })
	user := site.AddUser(personWhoAsked)
	site.AddUser(`{"external_id":"grace-2","email":"grace@example.com","name":"Grace Hopper"}`)
	site.StartWorkers()

	agent := browser.As(t, site, models.RoleAgent)
	agent.Visit("/w/acme/users")
	agent.Fill("input[type=search]", "ada@example.com")
	agent.WaitNoText("Grace Hopper")
	agent.Follow(`a[href$="` + user.Sub + `"]`)
	agent.Follow("text=Erase")
	agent.Follow("text=Schedule erasure")
	agent.WaitText("ask another manager")
	testenv.Equal(t, site.User("ada-1").DeleteAt.IsZero(), false)

	manager := browser.As(t, site, models.RoleManager)
	manager.Visit("/w/acme/requests?view=awaiting_approval")
	manager.Follow("tbody a")
	manager.CheckAccessible()
	manager.Click("text=Approve")
	manager.Follow("text=Approve erasure")
	manager.Click("text=Erase now")
	manager.Fill("#field-confirm", "ada@example.com")
	manager.Follow("text=Erase for good")
	manager.WaitText("Erased, and checked")

	manager.Follow("text=View receipt")
	manager.WaitText("Approved by a second person")
	_, document := manager.Download(func() { manager.Click("text=Signed JSON") })
	receipt, err := privacy.Verify(document, privacy.PublicKey(site.Keyring))
	testenv.OK(t, err)
	testenv.Equal(t, receipt.Erased, privacy.Counts{Records: 1, Grants: 1})

	manager.Visit("/w/acme/requests/suppression")
	manager.Fill("#field-user", "ada@example.com")
	manager.Follow("text=Look up")
	manager.WaitText("under request " + receipt.Reference)
	manager.CheckAccessible()
}

func TestPastedListHoldAndAccessPackage(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	user := site.AddUser(personWhoAsked)
	site.Write(`{"external_id":"t1","email":"twin@example.com"}`, `{"external_id":"t2","email":"twin@example.com","alternate_email":"nobody@example.com"}`)
	site.StartWorkers()
	tab, profile := browser.As(t, site, models.RoleManager), "/w/acme/users/"+user.Sub

	tab.Visit(profile + "/hold")
	tab.Click("[value=legal_claims]")
	tab.Follow("text=Place hold")
	tab.Follow("text=Access package")
	tab.WaitText("The access package is ready")
	name, content := tab.Download(func() { tab.Click("text=Download package") })
	testenv.Equal(t, strings.HasSuffix(name, ".zip") && strings.HasPrefix(string(content), "PK"), true)

	tab.Visit("/w/acme/requests/new")
	tab.Fill("#field-identifiers", "ada@example.com\ntwin@example.com\nnobody@example.com")
	tab.Follow("text=Check matches")
	tab.WaitText("It is the alternate email of someone")
	tab.Choose("#field-regulation", "ccpa")
	tab.WaitText("45 days left")
	tab.Click("[name=when][value=now]")
	tab.Fill("#field-confirm", "erase 2")
	tab.CheckAccessible()
	tab.Follow("text=Erase now")
	tab.WaitText("On hold")

	tab.Visit("/w/acme/requests/holds")
	tab.Follow("tbody a")
	tab.Click("text=Lift hold")
	tab.Follow("text=Lift and erase")
	tab.WaitText("Erased, and checked")
}
