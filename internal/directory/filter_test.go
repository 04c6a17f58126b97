package directory_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestFilters(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(
		`{"external_id":"a","email":"A@example.com","disabled":true,"birthdate":"1990-01-01","address":{"locality":"Århus"},"roles":["reader","editor"],
		  "statistics":{"orders":10},"created_at":"2024-03-05T23:59:59Z","last_seen_at":"2025-06-01T00:00:00Z",
		  "custom_attributes":{"plan":"pro","credits":9,"price":5.0,"code":"005","renew":"2020-01-01T00:00:00Z","a/b":1,"huge":1e999999},"profiles":{"quiz":{"score":8}},
		  "grants":[{"entitlement_type":"bundle","entitlement_id":"all","end_time":"2020-01-01T00:00:00Z"},{"entitlement_type":"meter","entitlement_id":"news"}]}`,
		`{"external_id":"b","given_name":"Bo","family_name":"Berg","created_at":"2024-03-06T00:00:00Z","custom_attributes":{"plan":"50%","credits":"10","renew":1600000000000},
		  "grants":[{"entitlement_type":"bundle","entitlement_id":"all"},{"entitlement_type":"bundle","entitlement_id":"next","start_time":"2999-01-01T00:00:00Z"}]}`,
		`{"external_id":"c","created_at":"2020-01-01T00:00:00Z"}`,
	)
	for _, c := range []struct {
		want    string
		filters []directory.Filter
	}{
		{"a", []directory.Filter{filter("/email", directory.Is, "a@EXAMPLE.com")}},
		{"b c", []directory.Filter{filter("/email", directory.IsNotSet)}},
		{"a c", []directory.Filter{filter(directory.PublicID, directory.Is, "a", "c")}},
		{"b", []directory.Filter{filter("/external_id", directory.IsNot, "a", "c")}},
		{"b", []directory.Filter{filter("/name", directory.Is, "Bo Berg")}},
		{"a", []directory.Filter{filter("/disabled", directory.Is, "true")}},
		{"a", []directory.Filter{filter("/birthdate", directory.Below, "2000-01-01")}},
		{"a", []directory.Filter{filter("/address/locality", directory.StartsWith, "åR")}},
		{"", []directory.Filter{filter("/address/locality", directory.EndsWith, "åR")}},
		{"a", []directory.Filter{filter("/address/locality", directory.Matches, "h.s$")}},
		{"b", []directory.Filter{filter("/name", directory.Matches, `^Bo\b.*g\z`)}},
		{"a", []directory.Filter{filter("/custom_attributes/price", directory.Is, "5")}},
		{"", []directory.Filter{filter("/custom_attributes/code", directory.Is, "5")}},
		{"a b", []directory.Filter{filter("/custom_attributes/renew", directory.Below, "2023-01-01T00:00:00Z")}},
		{"b", []directory.Filter{filter("/custom_attributes/renew", directory.Above, "2020-01-01T00:00:00Z")}},
		{"a", []directory.Filter{filter("/roles", directory.Is, "editor")}},
		{"b c", []directory.Filter{filter("/roles", directory.NotContains, "EDIT")}},
		{"a", []directory.Filter{filter("/statistics/orders", directory.Between, "9", "10")}},
		{"a", []directory.Filter{filter("/created_at", directory.Is, "2024-03-05")}},
		{"b", []directory.Filter{filter("/created_at", directory.Above, "2024-03-05")}},
		{"b c", []directory.Filter{filter("/last_seen_at", directory.IsNot, "2025-06-01T00:00:00Z")}},
		{"b c", []directory.Filter{filter("/custom_attributes/plan", directory.IsNot, "pro")}},
		{"b", []directory.Filter{filter("/custom_attributes/plan", directory.Contains, "%")}},
		{"b", []directory.Filter{filter("/custom_attributes/credits", directory.Above, "9")}},
		{"", []directory.Filter{filter("/custom_attributes/huge", directory.Above, "9")}},
		{"a", []directory.Filter{filter("/custom_attributes/a~1b", directory.IsSet)}},
		{"a", []directory.Filter{filter("/profiles/quiz/score", directory.AtLeast, "8")}},
		{"c", []directory.Filter{filter("/grants", directory.IsNotSet)}},
		{"b", []directory.Filter{filter("/grants/expiry_state", directory.Is, "pending")}},
		{"b", []directory.Filter{filter("/grants/entitlement_id", directory.Is, "all"), filter("/grants/expiry_state", directory.Is, "active")}},
		{"b c", []directory.Filter{filter("/grants/entitlement_id", directory.IsNot, "news")}},
	} {
		if got := strings.Join(find(t, a, directory.Query{Filters: c.filters}), " "); got != c.want {
			t.Errorf("%v found %q, want %q", c.filters, got, c.want)
		}
	}
	testenv.Equal(t, find(t, a, directory.Query{AnyProfile: []string{"survey", "quiz"}}), []string{"a"})
	testenv.Equal(t, find(t, a, directory.Query{Subs: []string{a.User("c").Sub}}), []string{"c"})
	testenv.Equal(t, find(t, a, directory.Query{
		ActiveFrom: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC), ActiveUntil: time.UnixMilli(1 << 62),
	}), []string{"a"})
}

func TestEveryFieldCanBeFilteredAndSorted(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.AddUser(wholeRecord)
	samples := map[fields.Type]string{fields.TypeBool: "true", fields.TypeCount: "1", fields.TypeDate: "2020-01-01", fields.TypeTime: "2020-01-01"}
	for _, f := range fields.Standard {
		if !directory.Usable(a.Caller, f) {
			continue
		}
		for _, operator := range directory.OperatorsFor(f.Type) {
			find(t, a, directory.Query{Filters: []directory.Filter{filter(f.Pointer, operator, samples[f.Type], samples[f.Type])}})
		}
		if f.Is(fields.Sortable) {
			testenv.Equal(t, find(t, a, directory.Query{Sort: directory.Sort{Field: f.Pointer}}), []string{"c-1"})
		}
	}
}

func TestBadQueriesAreRefused(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.AddUser(`{"external_id":"a","name":"A"}`)
	only := func(f directory.Filter) directory.Query { return directory.Query{Filters: []directory.Filter{f}} }
	for _, c := range []struct {
		field string
		query directory.Query
	}{
		{"q", directory.Query{Text: strings.Repeat("é", 101)}},
		{"q", directory.Query{Text: "a\x00"}},
		{"q", directory.Query{Text: "\xff"}},
		{"sort", directory.Query{Sort: directory.Sort{Field: "/roles"}}},
		{"sort", directory.Query{Sort: directory.Sort{Field: "id; DROP TABLE users"}}},
		{"subs", directory.Query{Subs: []string{"7"}}},
		{"filters", directory.Query{Filters: slices.Repeat([]directory.Filter{filter("/name", directory.IsSet)}, 21)}},
		{"/filters/0/field", only(filter("/nope", directory.IsSet))},
		{"/filters/0/field", only(filter("/custom_attributes/\x00", directory.IsSet))},
		{"/filters/0/operator", only(filter("/disabled", directory.Contains, "t"))},
		{"/filters/0/values", only(filter("/name", directory.Is))},
		{"/filters/0/values", only(filter("/passkey_count", directory.Is, "99999999999999999999"))},
		{"/filters/0/values", only(filter("/created_at", directory.Below, "soon"))},
		{"/filters/0/values", only(filter("/name", directory.Matches, "("))},
		{"filters", only(filter("/name", directory.Matches, `\pL`))},
	} {
		_, err := a.Users.List(t.Context(), a.Caller, c.query, "", 10)
		testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, c.field)
	}
}

func TestViewersCannotProbeMaskedFields(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	viewer := models.Caller{Workspace: a.Acme, Role: models.RoleViewer}
	for _, pointer := range []string{"/email", "/phone_number", "/external_id", directory.PublicID, "/custom_attributes/work_phone"} {
		testenv.Refused(t, a.Users.Check(viewer, directory.Query{Sort: directory.Sort{Field: pointer}}), models.KindForbidden)
	}
	for _, pointer := range []string{"/email", "/identities", "/mfa/emails", "/custom_attributes", "/profiles/shop/billing/email"} {
		testenv.Refused(t, a.Users.Check(viewer, directory.Query{Filters: []directory.Filter{filter(pointer, directory.IsSet)}}), models.KindForbidden)
	}
	testenv.Refused(t, a.Users.Check(a.Caller, directory.Query{Filters: []directory.Filter{filter("/mfa/totps", directory.IsSet)}}), models.KindForbidden)
	testenv.Refused(t, a.Users.Check(viewer, directory.Query{Filters: []directory.Filter{filter("/custom_attributes/chat", directory.Contains, "+48")}}), models.KindForbidden)
	testenv.OK(t, a.Users.Check(viewer, directory.Query{Filters: []directory.Filter{filter("/custom_attributes/plan", directory.IsSet)}}))
}
