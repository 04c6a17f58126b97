package e2e_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

// markup would leave an element behind, or run, wherever it is not kept as text.
const markup = `'"></textarea></select><x-injected>hi</x-injected><script>console.error(1)</script>`

// markupEverywhere is a record with markup in each field that takes free text, and with more of everything than fits.
func markupEverywhere(t *testing.T) []byte {
	t.Helper()
	quoted := string(fields.AppendQuoted(nil, markup))
	u := &models.User{}
	for _, f := range fields.Standard {
		switch {
		case f == fields.Sub:
		case f.Type == fields.TypeText:
			*f.Text(u) = markup
		case f.Type == fields.TypeList:
			*f.List(u) = []string{markup}
		case f.Type == fields.TypeJSON:
			*f.JSON(u) = models.JSON("[{" + quoted + ":" + quoted + "}]")
		}
	}
	attributes := map[string]string{markup: markup}
	for i := range 20 {
		attributes[fmt.Sprint("attribute_", i)] = "שלום עולם"
		u.Grants = append(u.Grants, models.Grant{ID: fmt.Sprint(i, markup), AccountID: markup, EntitlementType: "meter", EntitlementID: markup, ProductID: markup})
	}
	custom, err := json.Marshal(attributes)
	testenv.OK(t, err)
	u.CustomAttributes, u.Profiles = models.JSON(custom), models.JSON("{"+quoted+":{"+quoted+":"+quoted+"}}")
	u.Email, u.Name = markup+"@example.com", markup+strings.Repeat("W", 200)
	return fields.AppendRecord(nil, u, u.CreatedAt)
}

func TestMarkupInEveryFieldStaysText(t *testing.T) {
	t.Parallel()
	site, ctx := console.Start(t), t.Context()
	record := markupEverywhere(t)
	user := site.AddUser(string(record))
	testenv.OK(t, site.Users.AddNote(ctx, site.Caller, user.Sub, markup))
	testenv.OK(t, site.Users.AddVisits(ctx, site.Caller, user.Sub, []models.Visit{{ID: markup, StartedAt: site.Now(), EndedAt: site.Now()}}))
	_, err := site.Users.AddFile(ctx, site.Caller, user.Sub, markup, strings.NewReader(markup))
	testenv.OK(t, err)
	search := directory.Query{Text: "<x-injected>", Filters: []directory.Filter{{Field: fields.Attributes.Member(markup), Operator: directory.Is, Values: []string{markup}}}}
	testenv.OK(t, site.Users.SaveSearch(ctx, site.Caller, "<x-injected>", search))
	for _, identifier := range []string{user.Sub, "nobody " + markup} {
		_, err = site.Privacy.Open(ctx, site.Caller, identifier, privacy.Opening{Type: models.RequestErasure, Ticket: markup, Note: markup})
		testenv.OK(t, err)
	}
	testenv.OK(t, site.Privacy.PlaceHold(ctx, site.Caller, user, "legal_claims", markup))
	layout := models.ExportLayout{Format: models.FormatCSV, Columns: []models.ExportColumn{{Pointer: "/name", Name: markup}}}
	_, err = site.Exports.Create(ctx, site.Caller, export.Request{Query: search, Layout: layout, Name: "<x-injected>"})
	testenv.OK(t, err)
	upload, err := site.Imports.Create(ctx, site.Caller, importer.Upload{Name: "<x-injected>", Content: strings.NewReader(string(record)), Mode: models.ImportInspect})
	testenv.OK(t, err)
	_, err = site.Imports.Run(ctx, site.Acme, upload.ID, nil)
	testenv.OK(t, err)

	tab, profile := browser.As(t, site, models.RoleAdmin), "users/"+user.Sub
	attribute := url.QueryEscape(fields.Attributes.Member(markup))
	for _, page := range []string{
		"users?q=injected&col=/roles&col=/grants&col=" + attribute, profile, profile + "/revealed", profile + "/edit?field=/name", profile + "/edit?field=" + attribute,
		profile + "/restriction", "requests", "requests/1", "requests/2", "requests/holds", "requests/new?type=access&sub=" + user.Sub,
		"exports", "exports/1", "exports/new?q=injected", "imports", "imports/1",
	} {
		tab.Visit("/w/acme/" + page)
		if browser.Eval[bool](tab, `!!document.querySelector("x-injected, body script") || !document.body.textContent.includes("<x-injected>") && !document.querySelector("[value*=injected]")`) {
			t.Errorf("%s does not show the markup as text", page)
		}
		if strings.HasPrefix(page, "users") && !strings.HasSuffix(page, "revealed") {
			tab.CheckAccessible()
		}
	}
}
