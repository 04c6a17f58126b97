package web_test

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

const contactRecord = `{"external_id":"mara@id.example","name":"Mara Pop","email":"mara@mail.example","phone_number":"+40700123456",
	"address":{"street_address":"Hidden Lane 4","locality":"Cluj"},"identities":[{"type":"oauth","claims":{"sub":"handle99"}}],
	"mfa":{"totps":[{"secret":"S3CR3T"}]},"custom_attributes":{"billing":"pay@bill.example","plan":"pro","seen:pay@bill.example":1}}`

var maskedDetails = []string{"id.example", "700123", "Hidden Lane", "handle99", "bill.example"}

// capture returns what the pattern's group matches in a page.
func capture(t *testing.T, reply *console.Reply, pattern string) string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(reply.Body)
	if found == nil {
		t.Fatalf("the page has no %s", pattern)
	}
	return html.UnescapeString(found[1])
}

func TestMaskedValuesNeverReachAViewer(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	user := site.AddUser(contactRecord)
	profile := "/w/acme/users/" + user.Sub
	testenv.OK(t, site.Users.AddNote(t.Context(), site.Caller, user.Sub, "Call 0700123456 or write to mara@mail.example"))
	_, err := site.Users.AddFile(t.Context(), site.Caller, user.Sub, "mara@mail.example.txt", strings.NewReader("x"))
	testenv.OK(t, err)
	site.As(models.RoleAgent).Post(profile+"/erase", nil).Expect(http.StatusSeeOther)

	viewer := site.As(models.RoleViewer)
	pages := []string{profile, "/w/acme/", "/w/acme/users?q=mara", "/w/acme/users?q=700", "/w/acme/requests", "/w/acme/requests/1"}
	for _, f := range fields.Standard {
		pages = append(pages, "/w/acme/users?col="+f.Pointer+"&col=/custom_attributes/billing")
	}
	for _, page := range pages {
		viewer.Get(page).Expect(http.StatusOK).Without(maskedDetails...).Without("mail.example", "S3CR3T")
	}
	viewer.Get("/w/acme/users?sort=/email").Expect(http.StatusForbidden, "masked for you")
	viewer.Get("/w/acme/users?f=/phone_number|starts_with|%2B407").Expect(http.StatusForbidden).Without("Mara")
}

func TestAgentRevealsDetailsOnTheRecord(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	profile := "/w/acme/users/" + site.AddUser(contactRecord).Sub
	agent := site.As(models.RoleAgent)
	agent.Get(profile).Expect(http.StatusOK, "mara@mail.example", "Reveal details", "Viewed a user").Without(maskedDetails...).Without("Revealed")
	agent.Get(profile+"/edit?field=/phone_number").Expect(http.StatusOK, "+40700123456")
	agent.Get(profile).Expect(http.StatusOK, "Revealed")
	agent.Get(profile+"/revealed").Expect(http.StatusOK, maskedDetails...).Without("S3CR3T")
	agent.Get(profile + "/edit?field=/mfa/totps").Expect(http.StatusNotFound)
}

func TestUserListFiltersCountsAndPages(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	var records []string
	for i := range 60 {
		records = append(records, fmt.Sprintf(`{"external_id":"person-%02d","custom_attributes":{"a|is":"x|%d"}}`, i, i%2))
	}
	site.Write(records...)
	agent := site.As(models.RoleAgent)

	first := agent.Get("/w/acme/users").Expect(http.StatusOK, "60 users", "Export these 60", "person-59", "person-10").Without("person-09")
	second := agent.Get(capture(t, first, `href="([^"]+)" rel="next"`)).Expect(http.StatusOK, "person-09", "person-00").Without("person-10")
	agent.Get(capture(t, second, `href="([^"]+)" rel="prev"`)).Expect(http.StatusOK, "person-59", "person-10")

	agent.HTMX().Get("/w/acme/users?q=person").Expect(http.StatusOK, "50+ users", "<mark>person</mark>").Without("<html")
	agent.HTMX().Get("/w/acme/users/count?q=person").Expect(http.StatusOK, "60 users")

	add := url.Values{"field": {"/custom_attributes/a|is"}, "operator": {"is"}, "value": {"x|1"}}
	agent.Get("/w/acme/users?"+add.Encode()).Follow().Expect(http.StatusOK, "30 users", "person-01").Without("person-02")
	agent.Get("/w/acme/users?field=/passkey_count&operator=gt&value=many").Expect(http.StatusUnprocessableEntity, "whole number", `value="many"`, "person-59")
	agent.Get("/w/acme/users?q="+strings.Repeat("x", 101)).Expect(http.StatusBadRequest, "100 characters")
	agent.Get("/w/acme/users?cursor=forged").Expect(http.StatusBadRequest, "first page")
	agent.Get("/w/acme/users?f=broken").Expect(http.StatusBadRequest, "not complete")
}

func TestSavedSearch(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(`{"external_id":"on"}`, `{"external_id":"off","disabled":true}`)
	agent := site.As(models.RoleAgent)
	const save = "/w/acme/searches?f=/disabled|is|true"
	agent.Post(save, url.Values{"name": {" "}}).Expect(http.StatusUnprocessableEntity, "Give the search a name")
	agent.Post(save, url.Values{"name": {"Locked out"}}).Follow().Expect(http.StatusOK, "Search saved.")
	agent.Get(capture(t, agent.Get("/w/acme/users"), `href="([^"]+)">Locked out`)).Expect(http.StatusOK, "1 user")
	site.As(models.RoleViewer).Get("/w/acme/users").Without("Locked out")
	agent.Post("/w/acme/searches/1/delete", nil).Follow().Expect(http.StatusOK).Without("Locked out")
}

func TestCorrectingAField(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	edit := "/w/acme/users/" + site.AddUser(`{"external_id":"a","name":"First"}`).Sub + "/edit?"
	site.AddUser(`{"external_id":"taken"}`)
	agent := site.As(models.RoleAgent)
	seenIn := func(page *console.Reply) string { return capture(t, page, `name="seen" value="(\w+)"`) }
	correct := func(query, value, as string) *console.Reply {
		return agent.Post(edit+query, url.Values{"value": {value}, "as": {as}, "seen": {seenIn(agent.Get(edit + query))}})
	}

	seen := seenIn(agent.Get(edit + "field=/name"))
	site.Write(`{"external_id":"a","name":"Theirs"}`)
	conflict := agent.Post(edit+"field=/name", url.Values{"value": {"Mine"}, "seen": {seen}}).Expect(http.StatusConflict, "Someone else changed", "Theirs", `value="Mine"`)
	testenv.Equal(t, site.User("a").Name, "Theirs")
	agent.Post(edit+"field=/name", url.Values{"value": {"Mine"}, "seen": {seenIn(conflict)}}).Follow().Expect(http.StatusOK, "Saved.", "Mine")

	correct("field=/birthdate", "1990-02-30", "").Expect(http.StatusUnprocessableEntity, "real date", `value="1990-02-30"`)
	correct("field=/external_id", "taken", "").Expect(http.StatusConflict, "Another user")
	correct("attribute=n", "{", "json").Expect(http.StatusUnprocessableEntity, "JSON")
	correct("attribute=n", "12", "json")
	correct("attribute=code", "00123", "text")
	correct("field=/roles", "editor\r\n\r\nreader", "")
	correct("field=/name", "", "")
	user := site.User("a")
	testenv.Equal(t, fmt.Sprint(user.CustomAttributes, user.Roles, user.Name), `{"code":"00123","n":12}[editor reader]`)
}

func TestGrantsNotesAndFilesOnTheProfile(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	profile := "/w/acme/users/" + site.AddUser(`{"external_id":"a"}`).Sub
	agent := site.As(models.RoleAgent)

	grant := url.Values{"entitlement_type": {"bundle"}, "entitlement_id": {"all-access"}, "start_time": {"2999-01-02"}, "end_time": {"2999-01-01"}}
	agent.Post(profile+"/grants", grant).Expect(http.StatusUnprocessableEntity, "cannot be before the first", `value="all-access"`)
	grant.Set("end_time", "2999-01-02")
	agent.Post(profile+"/grants", grant)
	agent.Post(profile+"/grants", grant).Follow().Expect(http.StatusOK, "Grant added.", "Pending")
	grants := site.User("a").Grants
	testenv.Equal(t, fmt.Sprint(len(grants), " ", grants[0].EndTime), "1 2999-01-02 23:59:59 +0000 UTC")
	agent.Post(profile+"/grants/revoke", url.Values{"grant": {grants[0].ID}}).Follow().Expect(http.StatusOK, "No grants.", "Revoked a grant")

	long := strings.Repeat("x", 5001)
	agent.Post(profile+"/notes", url.Values{"body": {long}}).Expect(http.StatusUnprocessableEntity, "5000 characters", long)
	site.As(models.RoleManager).Post(profile+"/notes", url.Values{"body": {"Refund agreed"}})
	agent.Post(profile+"/notes/1/delete", nil).Expect(http.StatusForbidden)
	agent.Get(profile).Expect(http.StatusOK, "Refund agreed")
	site.As(models.RoleManager).Post(profile+"/notes/1/delete", nil).Follow().Expect(http.StatusOK).Without("Refund agreed")

	_, err := site.Users.AddFile(t.Context(), site.Caller, "a", "page.html", strings.NewReader("<b>recorded</b>"))
	testenv.OK(t, err)
	download := agent.Get(profile+"/files/1").Expect(http.StatusOK, "recorded")
	testenv.Equal(t, strings.HasPrefix(download.Header.Get("Content-Disposition"), "attachment"), true)
	agent.Get("/w/acme/users/" + site.AddUser(`{"external_id":"b"}`).Sub + "/files/1").Expect(http.StatusNotFound)
}

func TestEmptyWorkspaceLeadsToItsFirstImport(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	manager := site.As(models.RoleManager)
	manager.Get("/w/acme/").Expect(http.StatusOK, "There are no users yet", "/w/acme/imports/new")
	site.AddUser(`{"external_id":"a"}`)
	manager.Get("/w/acme/").Expect(http.StatusOK, "Needs attention", "1 sign-up")
}
