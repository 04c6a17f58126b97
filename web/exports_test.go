package web_test

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func exportForm(pointers ...string) url.Values {
	return url.Values{"format": {"csv"}, "column": pointers, "pick": pointers, "dir": {"asc"}}
}

func waitForExport(t *testing.T, site *console.Site, id int64) *models.Export {
	t.Helper()
	var e *models.Export
	testenv.Eventually(t, "the export has ended", func() bool {
		var err error
		e, err = site.Exports.Get(t.Context(), site.Acme, id)
		testenv.OK(t, err)
		return !e.Status.Pending()
	})
	return e
}

func TestExportIsDownloadedThroughASignedLink(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(`{"external_id":"a","email":"a@example.com"}`, `{"external_id":"b","email":"b@example.org"}`)
	agent := site.As(models.RoleAgent)
	form := exportForm("/external_id", "/email")
	form.Set("f", "/email|ends_with|.org")
	agent.Post("/w/acme/exports", form)
	agent.Post("/w/acme/exports", form).Follow().Expect(http.StatusOK, "Queued", "Email ends with .org", "every 1s").Without("Export 2")
	agent.Post("/w/acme/exports/1/download", nil).Expect(http.StatusConflict, "not ready yet")
	site.StartWorkers()
	e := waitForExport(t, site, 1)
	agent.HTMX().Get("/w/acme/exports/1/row").Expect(http.StatusOK, "Ready", "Download").Without("every 1s")

	link, anyone := agent.Post("/w/acme/exports/1/download", nil).Location(), site.Visitor()
	whole := anyone.Get(link).Expect(http.StatusOK)
	testenv.Equal(t, whole.Body, "external_id,email\nb,b@example.org\n")
	testenv.Equal(t, whole.Header.Get("ETag"), `"`+e.SHA256+`"`)
	testenv.Equal(t, whole.Header.Get("Content-Disposition"), "attachment; filename=acme-users-"+e.FinishedAt.Format(time.DateOnly)+"-1.csv")
	ranged := anyone.With("Range", "bytes=18-")
	testenv.Equal(t, ranged.With("If-Range", whole.Header.Get("ETag")).Get(link).Expect(http.StatusPartialContent).Body, "b,b@example.org\n")
	testenv.Equal(t, ranged.With("If-Range", `"older"`).Get(link).Expect(http.StatusOK).Body, whole.Body)
	anyone.Get(link + "A").Expect(http.StatusForbidden)
	site.Advance(time.Minute)
	anyone.Get(link).Expect(http.StatusGone, "has expired")
	agent.Get("/w/acme/exports/1").Expect(http.StatusOK, e.SHA256).Without("Nobody has downloaded")
	if strings.Contains(site.Logs(), strings.TrimPrefix(link, "/downloads/")) {
		t.Error("the link is in the log")
	}

	agent.Post("/w/acme/exports/1/again", nil).Follow().Expect(http.StatusOK, "Export 2")
	agent.Post("/w/acme/exports/1/delete", nil).Follow().Expect(http.StatusOK).Without("Export 1")
	agent.Post("/w/acme/exports/1/download", nil).Expect(http.StatusGone)
}

var chosenColumn = regexp.MustCompile(`name="column" value="([^"]+)"`)

func TestExportPickerWorksByPostingItsForm(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(`{"external_id":"a","custom_attributes":{"plan":"pro","plan_since":2020,"size":"M"}}`)
	agent := site.As(models.RoleAgent)
	for _, step := range []struct{ change, want string }{
		{"do=up:/name", "/name /email"},
		{"do=down:/name", "/email /name"},
		{"do=remove:/email", "/name"},
		{"do=clear", ""},
		{"pick=/name&pick=/locale", "/name /locale"},
		{"do=group:Custom attributes&find=PLAN", "/email /name /custom_attributes/plan /custom_attributes/plan_since"},
		{"do=group:Contact&find=alternate", "/email /name /alternate_email /alternate_phone"},
		{"do=group:Person&find=person name&pick=/name&pick=/given_name&pick=/middle_name&pick=/family_name&pick=/nickname", ""},
	} {
		form := exportForm("/email", "/name")
		changes, err := url.ParseQuery(step.change)
		testenv.OK(t, err)
		for name, values := range changes {
			form[name] = values
		}
		var got []string
		for _, match := range chosenColumn.FindAllStringSubmatch(agent.Post("/w/acme/exports/new", form).Expect(http.StatusOK).Body, -1) {
			got = append(got, match[1])
		}
		testenv.Equal(t, step.change+": "+strings.Join(got, " "), step.change+": "+step.want)
	}
}

func TestExportPickerRefusesAndKeepsWhatWasTyped(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	agent := site.As(models.RoleAgent)
	for change, message := range map[string]string{
		"header=twice&header=twice": "Two columns are named “twice”",
		"column=/emial":             `no field "/emial"`,
		"column=~":                  "not a JSON pointer",
		"format=pdf":                "The format must be",
		"sub=junk":                  "not a UUID",
		"f=/nothing|is|x":           "no field",
	} {
		form := exportForm("/email", "/name")
		form.Set("name", "typed name")
		changes, err := url.ParseQuery(change)
		testenv.OK(t, err)
		for name, values := range changes {
			form[name] = values
		}
		for _, path := range []string{"/w/acme/exports", "/w/acme/exports/templates"} {
			agent.Post(path, form).Expect(http.StatusUnprocessableEntity, message, "typed name")
		}
		agent.HTMX().Post("/w/acme/exports/preview", form).Expect(http.StatusOK, message)
	}
	for _, path := range []string{"exports/x", "exports/99999999999999999999/row", "exports/new?template=x"} {
		agent.Get("/w/acme/" + path).Expect(http.StatusNotFound)
	}
}

func TestExportTemplates(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(`{"email":"a@example.com"}`, `{"email":"b@example.org"}`)
	agent := site.As(models.RoleAgent)
	form := exportForm("/email")
	form.Set("header", "Address")
	form.Set("q", "@example.org")
	agent.Post("/w/acme/exports/templates", form).Expect(http.StatusUnprocessableEntity, "Give the template a name.")
	form.Set("name", "Weekly <b>list")
	form.Set("frequency", "weekly")
	form.Set("hour", "24")
	agent.Post("/w/acme/exports/templates", form).Expect(http.StatusUnprocessableEntity, "from 0 to 23")
	form.Set("hour", "7")
	agent.Post("/w/acme/exports/templates", form).Follow().Expect(http.StatusOK, "Weekly &lt;b&gt;list", "Every Monday at 07:00 UTC")

	agent.Get("/w/acme/exports/new?template=1").Expect(http.StatusOK, `value="Address"`, "b@example.org").Without("a@example.com")
	agent.Get("/w/acme/exports/new?like=1&q=@example.com").Expect(http.StatusOK, `value="Address"`, "a@example.com").Without("b@example.org")
	agent.Post("/w/acme/exports/templates/1/run", nil).Follow().Expect(http.StatusOK, "Weekly &lt;b&gt;list", "Queued")
	agent.Post("/w/acme/exports/1/cancel", nil).Follow().Expect(http.StatusOK, "Cancelled")
	agent.Post("/w/acme/exports/templates/1/delete", nil).Follow().Expect(http.StatusOK, "No templates yet")
}

func TestExportOfTwoThousandAttributes(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	var members, pointers []string
	for i := range 2000 {
		members, pointers = append(members, fmt.Sprintf(`"attribute_%d":%[1]d`, i)), append(pointers, fmt.Sprint("/custom_attributes/attribute_", i))
	}
	site.AddUser(`{"external_id":"a","custom_attributes":{` + strings.Join(members, ",") + `}}`)
	agent := site.As(models.RoleAgent)
	agent.Post("/w/acme/exports", exportForm(append(pointers, "/email")...)).Expect(http.StatusUnprocessableEntity, "at most 2,000 columns")
	agent.Post("/w/acme/exports", exportForm(pointers...)).Expect(http.StatusSeeOther)
	site.StartWorkers()
	waitForExport(t, site, 1)
	agent.Post("/w/acme/exports/1/download", nil).Follow().Expect(http.StatusOK, "attribute_1999\n0,1,2,", ",1998,1999\n")
}
