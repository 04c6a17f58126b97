package web_test

import (
	"net/http"
	"net/url"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestImportPagesWorkWithoutJavaScript(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	manager := site.As(models.RoleManager)
	const page = "/w/acme/imports/1"
	work := func() {
		_, err := site.Imports.Run(t.Context(), site.Acme, 1, nil)
		testenv.OK(t, err)
	}
	manager.Get("/w/acme/imports").Expect(http.StatusOK, "No imports yet")
	manager.Post("/w/acme/imports", nil).Expect(http.StatusUnprocessableEntity, "Choose a file to import.")
	manager.Upload("/w/acme/imports", nil, "<b>.csv", []byte("email,Work mail,password\nold@example.com,zoe@example.com,hunter2\n,<i>,\n")).
		Follow().Expect(http.StatusOK, "Waiting for a worker")
	work()
	testenv.Equal(t, manager.HTMX().Get(page).Header.Get("HX-Redirect"), page)
	manager.Get(page).Expect(http.StatusOK, "zoe@example.com", "Secret, dropped", "Import 2 rows").Without("hunter2")

	form := url.Values{"mode": {"write"}, "target": {"/email", "/email", ""}}
	manager.Post(page+"/start", form).Expect(http.StatusUnprocessableEntity, "are both mapped to /email")
	form["target"][0] = "/alternate_email"
	for range 2 {
		manager.Post(page+"/start", form).Follow().Expect(http.StatusOK, "Cancel import")
	}
	work()
	manager.Get(page).Expect(http.StatusOK, "Completed with rejections", "must be an address")
	manager.Get(page+"/rejected").Expect(http.StatusOK, "import_line,import_reason,email").Without("zoe@example.com")
	manager.Post(page+"/cancel", nil).Follow().Expect(http.StatusOK, "has already completed")
	manager.Get("/w/acme/imports").Expect(http.StatusOK, "1 created, 1 rejected")

	_, err := site.Imports.Forget(t.Context(), site.Acme, site.Now())
	testenv.OK(t, err)
	manager.Get(page).Expect(http.StatusOK, "Cleared by an erasure").Without("Work mail", ".csv")
	manager.Get(page + "/rejected").Expect(http.StatusGone)
}
