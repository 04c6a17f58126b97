package web_test

import (
	"encoding/csv"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

const requester = `{"external_id":"ada-1","email":"ada@example.com","name":"Ada Lovelace","phone_number":"+44 7700 900123"}`

var hiddenField = regexp.MustCompile(`<input type="hidden"(?: id="[^"]*")? name="(type|identifiers|fingerprint|shown_start|request)" value="([^"]*)"`)

// hiddenFields returns what a request's form carries unseen, with more pairs of name and value.
func hiddenFields(page *console.Reply, pairs ...string) url.Values {
	values := url.Values{}
	for _, match := range hiddenField.FindAllStringSubmatch(page.Body, -1) {
		values.Set(match[1], html.UnescapeString(match[2]))
	}
	for i := 0; i < len(pairs); i += 2 {
		values.Set(pairs[i], pairs[i+1])
	}
	return values
}

func TestErasePageSaysWhatWillHappen(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	user := site.AddUser(requester)
	site.Write(`{"external_id":"home","name":"Same Phone","phone_number":"07700 900123"}`, `{"name":"Longer Address","email":"nada@example.com"}`)
	agent, path := site.As(models.RoleAgent), "/w/acme/users/"+user.Sub+"/erase"
	page := agent.Get(path).Expect(http.StatusOK, "Same Phone", "Legal due date").Without("Longer Address", "Erase now")

	agent.Post(path, hiddenFields(page, "received_on", "2099-01-01", "ticket", "ZD-7")).Expect(http.StatusUnprocessableEntity, "later than today", `value="ZD-7"`)
	agent.Post(path, hiddenFields(page, "when", "now", "confirm", "ada-1")).Expect(http.StatusForbidden, "Only a manager")
	long := site.Now().AddDate(0, -2, 0).Format(time.DateOnly)
	agent.Post(path, hiddenFields(page, "received_on", long)).Expect(http.StatusConflict, "would start at once")
	agent.HTMX().Get("/w/acme/requests/dates?received_on="+long).Expect(http.StatusOK, "overdue")

	opened := agent.Post(path, hiddenFields(page, "ticket", "ZD-7", "note", "Call ada@example.com"))
	opened.Follow().Expect(http.StatusOK, "The erasure is scheduled.", "ZD-7", "We will erase it on")
	testenv.Equal(t, agent.Post(path, hiddenFields(page)).Location(), opened.Location())
	viewer := site.As(models.RoleViewer)
	for _, path := range []string{opened.Location(), "/w/acme/requests"} {
		viewer.Get(path).Expect(http.StatusOK, "Ada Lovelace").Without("ada@example.com", "Cancel request")
	}
	agent.Post(opened.Location()+"/run", url.Values{"confirm": {"ada-1"}}).Expect(http.StatusForbidden, "Only a manager")
	agent.Post(opened.Location()+"/extend", nil).Expect(http.StatusUnprocessableEntity, "Say why")
	agent.Post(opened.Location()+"/assign", url.Values{"owner": {"x"}}).Expect(http.StatusUnprocessableEntity, "Choose an agent")
	agent.Post(opened.Location()+"/assign", url.Values{"owner": {"0"}}).Follow().Expect(http.StatusOK, "Assigned to nobody")
	agent.Post(opened.Location()+"/cancel", url.Values{"from": {"profile"}}).Follow().Expect(http.StatusOK, "The erasure was cancelled.").Without("Erasure scheduled")
	agent.Post(opened.Location()+"/cancel", nil).Expect(http.StatusConflict, "already cancelled")
}

func TestUploadedListIsReviewedThenErased(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(requester, `{"external_id":"t1","email":"twin@example.com"}`, `{"external_id":"t2","email":"twin@example.com"}`)
	manager := site.As(models.RoleManager)
	manager.Post("/w/acme/requests/new", nil).Expect(http.StatusUnprocessableEntity, "at least one")
	manager.Upload("/w/acme/requests/new", nil, "big.txt", []byte(strings.Repeat("a\n", 10_001))).Expect(http.StatusUnprocessableEntity, "limit of 10,000")
	review := manager.Upload("/w/acme/requests/new", nil, "list.csv", []byte("Name,Email\nA,ada@example.com\nT,twin@example.com\nN,nobody@example.com\n")).
		Expect(http.StatusOK, "1 matched", "1 unmatched", "1 ambiguous")

	manager.Post("/w/acme/requests", hiddenFields(review, "when", "now", "confirm", "yes")).Expect(http.StatusUnprocessableEntity, "type “erase 2”")
	confirmed := hiddenFields(review, "when", "now", "confirm", "erase 2")
	manager.Post("/w/acme/requests", confirmed).Follow().Expect(http.StatusOK, "2 requests opened together")
	manager.Post("/w/acme/requests", confirmed).Expect(http.StatusConflict, "Already open")
	site.As(models.RoleViewer).Get("/w/acme/requests").Expect(http.StatusOK, "Matched no user").Without("nobody@example.com")

	testenv.OK(t, site.Privacy.RunErasures(t.Context(), site.Acme))
	manager.Get("/w/acme/requests?view=closed").Expect(http.StatusOK, "Erased user", "Erased identifier")
	receipt := manager.Get("/w/acme/requests/1/receipt.json").Expect(http.StatusOK)
	_, err := privacy.Verify([]byte(receipt.Body), privacy.PublicKey(site.Keyring))
	testenv.OK(t, err)

	found := manager.Post("/w/acme/requests/suppression", url.Values{"user": {"ADA@example.com"}}).Expect(http.StatusOK, "Erased on")
	manager.Post("/w/acme/requests/suppression/lift", hiddenFields(found)).Follow().Expect(http.StatusOK, "can be added again")
	manager.Post("/w/acme/requests/suppression", url.Values{"user": {"ada-1"}}).Expect(http.StatusOK, "Not on the list")
}

func TestRequestLogIsCSVWithoutIdentifiers(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	user := site.AddUser(requester)
	agent := site.As(models.RoleAgent)
	review := agent.Get("/w/acme/requests/new?type=access&sub="+user.Sub).Expect(http.StatusOK, "1 matched")
	opened := agent.Post("/w/acme/requests", hiddenFields(review, "ticket", "=1+1", "put_off", "on"))
	agent.Post(opened.Location()+"/refuse", url.Values{"ground": {"excessive"}}).Follow().Expect(http.StatusOK, "We will not act on it")

	rows, err := csv.NewReader(strings.NewReader(agent.Get("/w/acme/requests/log.csv").Expect(http.StatusOK).Without(user.Sub).Body)).ReadAll()
	testenv.OK(t, err)
	row := map[string]string{}
	for i, name := range rows[0] {
		row[name] = rows[1][i]
	}
	testenv.Equal(t, []string{row["status"], row["refusal_ground"], row["ticket"], row["on_time"], row["days_taken"], row["owner"]},
		[]string{"refused", "excessive", "'=1+1", "true", "0", agent.Operator.Name})
}

func TestLateUserIsErasedOnlyOnceAnOperatorSaysSo(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	_, err := site.Privacy.Open(t.Context(), site.Caller, "ada@example.com", privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	user := site.AddUser(requester)
	testenv.OK(t, site.Privacy.RunErasures(t.Context(), site.Acme))
	agent := site.As(models.RoleAgent)
	agent.Get("/w/acme/requests/1").Expect(http.StatusOK, "Is this the person who asked?", "Ada Lovelace", "Match and erase")
	agent.Post("/w/acme/requests/1/match", url.Values{"sub": {user.Sub}}).Follow().Expect(http.StatusOK, "Erasing…")
	testenv.OK(t, site.Privacy.RunErasures(t.Context(), site.Acme))
	agent.Get("/w/acme/requests/1").Expect(http.StatusOK, "Erased, and checked").Without("Ada Lovelace", "hx-trigger")
}

func TestTheMakerOfAKeyCannotApproveWhatItOpened(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.SetPolicy(func(w *models.Workspace) { w.RequireApproval = true })
	site.AddUser(requester)
	maker, second := site.As(models.RoleAdmin), site.As(models.RoleManager)
	caller := models.Caller{Workspace: site.Acme, Actor: maker.Operator.Caller().Actor, Role: models.RoleAdmin}
	key, err := site.Keys.Create(t.Context(), caller, access.KeySpec{Kind: models.KeyToken, Scopes: []models.Scope{models.ScopeErase}})
	testenv.OK(t, err)
	site.Visitor().With("Authorization", "Bearer "+key.Token).
		Do(http.MethodPost, "/api/v1/requests", "application/json", strings.NewReader(`{"type":"erasure","user":"ada-1"}`)).Expect(http.StatusCreated)
	testenv.OK(t, site.Keys.Revoke(t.Context(), caller, key.ID))

	const page = "/w/acme/requests/1"
	maker.Get(page).Expect(http.StatusOK).Without(page + "/approve")
	for _, action := range []string{"/approve", "/together/approve"} {
		maker.Post(page+action, nil).Expect(http.StatusForbidden, "made the API key")
	}
	second.Get(page).Expect(http.StatusOK, page+"/approve")
	second.Post(page+"/approve", nil).Follow().Expect(http.StatusOK, "The erasure was approved.")
}

func TestAnAlternateEmailsUserIsNamedBeforeAndAfterOpening(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.AddUser(`{"external_id":"ada-1","name":"Ada Lovelace","alternate_email":"countess@example.com"}`)
	agent := site.As(models.RoleAgent)
	review := agent.Post("/w/acme/requests/new", url.Values{"identifiers": {"countess@example.com"}}).Expect(http.StatusOK, "1 unmatched", "Ada Lovelace")
	opened := agent.Post("/w/acme/requests", hiddenFields(review))
	opened.Follow().Expect(http.StatusOK, "Ada Lovelace")
	site.As(models.RoleViewer).Get(opened.Location()).Expect(http.StatusOK).Without("Ada Lovelace")
}
