package compat_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const (
	users = "/public/acme/users"
	jobs  = "/public/acme/jobs"
)

// initials stands for the users of a reply, in order: m for Mira, a for Tomás (auth0|...), e for the anonymous one's sub.
func initials(reply *script.Reply) (letters string) {
	for _, id := range reply.Expect(200).Texts("data.users.#.$user_id") {
		letters += id[:1]
	}
	return letters
}

func TestOpenreplaySearch(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyToken)
	s.Post(users, `{"query":"MIRA","limit":50,"page":1,"sortOrder":"desc"}`).Expect(200).Has("data", `{"total":1,"users":[{"$user_id":"mira+1@example.com",
		"$email":"mira@example.org","$name":"Mira O'Neil <b>","$first_name":"Mira","$last_name":"O'Neil","$created_at":1609459200000,"$last_seen":1640995200000}]}`)
	s.Post(users, `{"columns":["$city","$sdk_version","properties"],"page":2,"limit":1}`).Has("data.users", `[{"$user_id":"`+anonymousSub+`",
		"$email":"","$name":"","$first_name":"","$last_name":"","$created_at":1704067200000,"$last_seen":0,"$city":"","$sdk_version":"","properties":{}}]`)
	s.Post(users, `{"page":9}`).Has("data", `{"total":3,"users":[]}`)
	testenv.Equal(t, initials(s.Post(users+"?q=tomas", `{"query":"mira"}`)), "a")
	for body, want := range map[string]string{
		``:                    "mea",
		`{"sortOrder":"asc"}`: "aem",
		`{"query":"%"}`:       "a",
		`{"query":"_"}`:       "",
		`{"sortBy":"$created_at","filters":null}`:                       "eam",
		`{"startTimestamp":1620000000000,"endTimestamp":1630000000000}`: "m",
		`{"startTimestamp":1650000000000}`:                              "ea",
	} {
		if got := initials(s.Post(users, body)); got != want {
			t.Errorf("%s finds %q, want %q", body, got, want)
		}
	}
	for _, body := range []string{
		`{"limit":0}`, `{"limit":201}`, `{"limit":"5"}`, `{"page":0}`, `{"page":9223372036854775807}`, `{"page":1e99}`, `{"sortBy":"password"}`, `{"sortOrder":"up"}`,
		`{"columns":["nope"]}`, `{"startTimestamp":946684799999}`, `{"startTimestamp":1620000000000,"endTimestamp":1620000000000}`,
		`{"query":"` + strings.Repeat("é", 101) + `"}`, `{"query":"\u0000"}`, `[`,
	} {
		s.Post(users, body).Expect(400)
	}

	site.Write(crowd(60)...)
	s.Post(users, `{}`).Has("[data.total,data.users.#]", "[63,50]")
	var seen []string
	for page := 1; len(seen) == 9*(page-1); page++ {
		seen = append(seen, s.Post(users, fmt.Sprintf(`{"sortBy":"$created_at","limit":9,"page":%d}`, page)).Texts("data.users.#.$user_id")...)
	}
	testenv.Equal(t, []int{len(seen), len(slices.Compact(slices.Sorted(slices.Values(seen))))}, []int{63, 63})
}

func TestOpenreplayFilters(t *testing.T) {
	s := script.New(t, start(t), models.KeyToken)
	for _, test := range []struct{ name, operators, values, want string }{
		{"plan", "is equals on in =", `"pro","free"`, "ma"},
		{"plan", "isNot notEquals not off notOn notIn !=", `"pro"`, "ea"},
		{"$name", "contains", `"TOMÁS"`, "a"},
		{"$name", "notContains doesNotContain", `"mira"`, "ea"},
		{"$user_id", "startsWith", `"AUTH0|"`, "a"},
		{"$email", "endsWith", `".ORG"`, "ma"},
		{"$email", "regex", `"^m.*g$"`, "m"},
		{"big", "> gt greaterThan", `"7"`, "m"},
		{"big", ">= gte greaterThanOrEqual", `"7"`, "ma"},
		{"big", "< lt lessThan", `"10"`, "a"},
		{"big", "<= lte lessThanOrEqual", `7`, "a"},
		{"$country", "isAny onAny", ``, "m"},
		{"$sdk_version", "isUndefined", ``, "ea"},
		{"beta", "true", ``, "m"},
		{"beta", "false", ``, ""},
		{"$created_at", "is onOrBefore", `"1609459200000"`, "m"},
		{"$created_at", "before", `"1672531200000"`, "m"},
		{"$created_at", "after", `"1609459200000"`, "ea"},
		{"$created_at", "onOrAfter", `"1672531200000"`, "ea"},
		{"$created_at", "between", `"1609459200000","1672531200000"`, "ma"},
		{"$created_at", "between", `"-9000000000000000000","9000000000000000000"`, "mea"},
		{"$last_seen", "isBlank", `""`, "ea"},
		{"$last_seen", "isNotBlank", ``, "m"},
	} {
		for operator := range strings.FieldsSeq(test.operators) {
			filter := fmt.Sprintf(`{"name":%q,"operator":%q,"value":[%s],"dataType":"string"}`, test.name, operator, test.values)
			if got := initials(s.Post(users, `{"filters":[`+filter+`]}`)); got != test.want {
				t.Errorf("%s finds %q, want %q", filter, got, test.want)
			}
		}
	}
	testenv.Equal(t, initials(s.Post(users, `{"filters":[{"name":"plan","operator":"isAny"},{"name":"$city","operator":"isNot","value":["Cork"]}]}`)), "a")
	for filter, cause := range map[string]string{
		`{"name":"click","operator":"is","value":["x"],"isEvent":true}`:     "no events",
		`{"name":"plan","operator":"like","value":["x"]}`:                   "no operator",
		`{"operator":"is","value":["x"]}`:                                   "needs a name",
		`{"name":"plan","operator":"is","value":[1,2,3,4,5,6,7,8,9,10,11]}`: "at most 10",
		`{"name":"plan","operator":"is","value":"x"}`:                       "must be a list",
		`{"name":"plan","operator":"regex","value":["("]}`:                  "regular expression",
		`{"name":"$created_at","operator":"after","value":["soon"]}`:        "milliseconds",
		`{"name":"\u0000","operator":"isAny"}`:                              "no field",
	} {
		s.Post(users, `{"filters":[`+filter+`]}`).Expect(400, cause)
	}
}

func TestOpenreplayUserAndSessions(t *testing.T) {
	s := script.New(t, start(t), models.KeyToken)
	s.Get(users+"/mira+1@example.com").Expect(200).Has("data.@keys.#", "31").
		Has("data.[distinct_ids,$phone,$avatar,$country,$state,$city,$timezone,$first_event_at,$sdk_version,group_id6,properties.big]",
			`[["device-1"],"+447700900123","https://example.com/mira.png","IE","Munster","Cork","Europe/Dublin",1609372800000,"3.1","",12345678901234567890.10]`)
	s.Get(users+"/auth0%7Ca%2Fb").Expect(200).Has("data.[$user_id,distinct_ids]", `["auth0|a/b",[]]`)
	s.Get(users + "/" + anonymousSub).Expect(200)
	s.Get(users + "/" + strings.Repeat("é", 256)).Expect(404)
	for _, id := range []string{"", strings.Repeat("x", 257)} {
		s.Get(users + "/" + id).Expect(400)
		s.Delete(users + "/" + id).Expect(400)
	}
	testenv.Equal(t, s.Get("/public/other/users/x").Expect(401).Body, "")

	s.Post("/api/v1/users/"+miraSub+"/activity", `[{"id":"1","start":"2021-02-01T00:00:00Z","end":"2021-02-01T00:00:09Z","event_count":4},
		{"id":"2","start":"2021-03-01T00:00:00Z"},{"id":"3","start":"2023-01-01T00:00:00Z"}]`).Expect(201)
	const sessions, window = users + "/mira+1@example.com/sessions", `"startTimestamp":1609459200000,"endTimestamp":1640995200000`
	s.Post(sessions, `{`+window+`}`).Expect(200).Has("data.sessions.#.sessionId", `["2","1"]`)
	s.Post(sessions, `{`+window+`,"limit":1,"page":1,"sortOrder":"asc"}`).
		Has("data", `{"total":2,"sessions":[{"sessionId":"1","eventsCount":4,"startTs":1612137600000,"endTs":1612137609000}]}`)
	s.Post(sessions, `{"startTimestamp":1609459200000}`).Expect(400, "required")
	s.Post(users+"/nobody/sessions", `{`+window+`}`).Expect(404)
}
