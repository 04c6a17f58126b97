package web_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"userdesk/internal/connectors"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

const systemsPath = "/w/acme/settings/systems"

func addSystem(t *testing.T, site *console.Site, definition models.SystemDefinition) {
	t.Helper()
	_, err := site.Systems.Save(t.Context(), connectors.Author{Caller: site.Caller}, definition)
	testenv.OK(t, err)
}

func TestAWebhooksCredentialsAreNeverShownAgain(t *testing.T) {
	t.Parallel()
	site := console.Start(t, remote.AllowLoopback)
	admin, mailer := site.As(models.RoleAdmin), remote.NewReceiver(t, remote.Status(500), remote.Status(204))
	admin.Get(systemsPath).Expect(200, "No system is connected yet", "Only an owner can add one.")
	admin.Get(systemsPath + "/new?kind=fax").Expect(404)

	form := url.Values{"kind": {"webhook"}, "name": {"<b>Mailer</b>"}, "url": {mailer.URL}, "callback_hours": {"99999999999"}}
	admin.Post(systemsPath, form).Expect(422, "That number is too large.", mailer.URL)
	form.Set("callback_hours", "")
	secret := regexp.MustCompile(`whsec_[\w+/]+=`).FindString(admin.Post(systemsPath, form).Expect(200, "Copy it now").Text())
	admin.Post(systemsPath, form).Expect(422, "Another connected system has this name.")
	for _, path := range []string{"", "/1", "/1/edit"} {
		admin.Get(systemsPath+path).Expect(200, "&lt;b&gt;Mailer").Without("made-up-token", secret)
	}

	admin.Post(systemsPath+"/1", url.Values{"name": {"Mailer"}, "secret": {remote.Secret}}).Follow().Expect(200, "is saved", "72 hours").Without(remote.Secret)
	admin.Post(systemsPath+"/1/test", nil).Expect(200, "The test failed", "answered 500")
	admin.Post(systemsPath+"/1/test", nil).Expect(200, "The test passed", "answered 204")
	if m := mailer.Messages()[1]; m.Type != "test" || m.Data.User != nil {
		t.Errorf("the test sent %s", m.Body)
	}
	admin.Post(systemsPath+"/1/run", nil).Expect(404)
	admin.Post(systemsPath+"/1/remove", nil).Follow().Expect(200, "were removed", "No system is connected yet")
	admin.Get(systemsPath + "/1").Expect(404)
}

func TestOnlyAnOwnerSetsUpADatabase(t *testing.T) {
	t.Parallel()
	site, shop := console.Start(t), remote.NewShop(t)
	site.AddUser(`{"external_id":"1","email":"ann@example.com"}`)
	const statement = "DELETE FROM orders WHERE customer_id = @external_id"
	addSystem(t, site, models.SystemDefinition{Name: "Shop", Kind: models.SystemTarget, URL: shop.URL, Statements: []string{statement}})
	form := url.Values{"kind": {"postgres-target"}, "name": {"Shop"}, "statements": {statement}}

	admin := site.As(models.RoleAdmin)
	admin.Get(systemsPath+"/1").Expect(200, statement, "Only an owner can")
	for _, path := range []string{"/new?kind=postgres-source", "/1/edit"} {
		admin.Get(systemsPath + path).Expect(403)
	}
	for _, path := range []string{"", "/1", "/1/test", "/1/remove"} {
		admin.Post(systemsPath+path, form).Expect(403)
	}

	owner := site.SignIn(site.AddOwner())
	owner.Post(systemsPath+"/1/test", url.Values{"person": {"ANN@example.com"}}).Expect(200, "for this user", "2 rows")
	form.Set("statements", "DELETE FROM orders")
	owner.Post(systemsPath+"/1", form).Expect(422, "would treat everyone alike", "DELETE FROM orders")
	form.Set("statements", statement+";\r\nDELETE FROM clients WHERE id = @external_id;")
	form.Set("test", "on")
	owner.Post(systemsPath+"/1", form).Expect(200, "The test failed", "Statement 2 (DELETE clients)", "does not exist")
	owner.Get(systemsPath + "/1").Expect(200).Without("clients")
	testenv.Equal(t, shop.IDs("orders"), []int{10, 11, 12})

	form.Del("test")
	form.Set("url", remote.DownDatabase(t))
	owner.Post(systemsPath+"/1", form).Expect(200, "is saved", "could not be reached").Without("made-up-password")
}

func TestCallbacksAndStepsOverHTTP(t *testing.T) {
	t.Parallel()
	site, mailer := console.Start(t, remote.AllowLoopback), remote.NewReceiver(t, remote.Status(410), remote.Status(202))
	addSystem(t, site, models.SystemDefinition{Name: "Mailer", Kind: models.SystemWebhook, URL: mailer.URL, Secret: remote.Secret})
	addSystem(t, site, models.SystemDefinition{Name: "Printer", Kind: models.SystemManual, Instructions: "Ring them."})
	site.AddUser(`{"external_id":"1","email":"ann@example.com"}`)
	request, err := site.Privacy.Open(t.Context(), site.Caller, "1", privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	site.StartWorkers()
	await := func(status models.RequestStatus) {
		testenv.Eventually(t, "the request is "+string(status), func() bool {
			request, err = site.Privacy.Get(t.Context(), site.Acme, request.ID)
			return err == nil && request.Status == status
		})
	}
	await(models.RequestFailed)

	const page = "/w/acme/requests/1"
	agent, manager := site.As(models.RoleAgent), site.As(models.RoleManager)
	site.As(models.RoleViewer).Get(page).Expect(200, "answered 410", "1 attempt").Without("/steps/", "ann@example.com")
	agent.Get(page).Expect(200, "/steps/1/retry", "/steps/2/task").Without("/skip")
	agent.Get(page+"/steps/2/task").Expect(200, "Ring them.", "ann@example.com")
	manager.Post(page+"/steps/2/skip", url.Values{"reason": {"Ann asked"}}).Expect(422, "Choose why")
	manager.Post(page+"/steps/2/skip", url.Values{"reason": {"no_data"}}).Follow().Expect(200, "holds no data on this person")
	agent.Post(page+"/steps/2/done", nil).Expect(409)
	agent.Post(page+"/steps/x/retry", nil).Expect(404)
	agent.Post(page+"/steps/1/retry", nil).Expect(303)
	testenv.Eventually(t, "the webhook is sent again", func() bool { return len(mailer.Messages()) == 2 })

	callback := strings.TrimPrefix(mailer.Messages()[1].Data.CallbackURL, site.URL)
	call := func(path, body string) *console.Reply {
		return site.Visitor().Do(http.MethodPost, path, "application/json", strings.NewReader(body))
	}
	call(callback+"x", "").Expect(404, `{"error":"There is no such callback."}`)
	call(callback, "{").Expect(400, "The body must be empty")
	site.Visitor().Get(callback).Expect(405)
	call(callback, "").Expect(200, `{"status":"done"}`)
	call(callback, `{"status":"done"}`).Expect(200, `{"status":"done"}`)
	await(models.RequestCompleted)
	if _, signature, _ := strings.Cut(callback, "."); strings.Contains(site.Logs(), signature) {
		t.Error("the log holds the callback's signature")
	}
}
