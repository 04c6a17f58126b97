package api_test

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestWriteAndReadAUser(t *testing.T) {
	site, s := start(t)
	const attributes = `{"big":123456789012345678901234567890.50,"tiny":1e-999}`
	created := s.Post(users, `{"external_id":"a|b/c+d","email":"new@example.com","custom_attributes":`+attributes+`}`).Expect(201).Has("custom_attributes", attributes)
	s.Get(created.Header.Get("Location")).Expect(200).Has("@this", created.Body)
	s.Get(users+"/a%7Cb%2Fc+d").Expect(200).Has("@this", created.Body)
	s.Get(users+"?q=new@example.com").Has("items", "["+created.Body+"]")
	s.Post(users, created.Body).Expect(200).Has("@this", created.Body)
	s.Post(users, `{"email":"NOOR@example.com","nickname":"N"}`).Expect(200).Has("external_id", `"noor"`)
	s.Do(http.MethodPatch, noor, `{"name":null,"custom_attributes":{"seats":null}}`).Expect(200).
		Has("[name,nickname,custom_attributes]", `["N",{"plan":"pro"}]`)
	s.Do(http.MethodPatch, users+"/nobody", `{}`).Expect(404)

	s.Post(users, `{"email":"shared@example.org"}`).Expect(409).
		Has("[code,candidates]", fmt.Sprintf(`["ambiguous",[%q,%q]]`, site.User("ola").Sub, site.User("per").Sub))
	s.Do(http.MethodPatch, noor, `{"external_id":"ola"}`).Expect(409).Has("field", `"/external_id"`)
	s.Do(http.MethodPatch, noor, `{"address":{"locality":5}}`).Expect(400).
		Has("[type,title,status,code,field]", `["about:blank","Bad Request",400,"invalid","/address/locality"]`)
}

func TestScopesLimitWhatARecordShows(t *testing.T) {
	site, s := start(t)
	s.Get(noor).Has("mfa.totps", `[{"secret":"REDACTED"}]`)
	trusted := script.New(t, site, models.KeyToken, models.ScopeRead, models.ScopeSecrets)
	trusted.Get(noor).Has("mfa.totps", `[{"secret":"MADEUPSECRET"}]`)
	trusted.Get(users).Expect(200, "MADEUPSECRET")
	script.New(t, site, models.KeyToken, models.ScopeWrite, models.ScopeSecrets).Do(http.MethodPatch, noor, `{}`).Expect(200).Has("@keys", `["sub"]`)
}

func TestBatchGivesAnOutcomeForEachRow(t *testing.T) {
	_, s := start(t)
	const rows = `[{"external_id":"new"},{"external_id":"noor","name":"N"},{"external_id":"ola"},{"external_id":"x","birthdate":"soon"},
		{"email":"shared@example.org"},7,{"external_id":"a","external_id":"b"},{"external_id":"` + "\xff" + `"}]`
	s.Post(users+"/batch", rows).Expect(200).
		Has("items.#.outcome", `["created","updated","unchanged","rejected","rejected","rejected","rejected","rejected"]`).
		Has("[rows,created,updated,unchanged,suppressed,rejected]", "[8,1,1,1,0,5]").Has("items.3.[index,error.field]", `[3,"/birthdate"]`)
	s.Post(users+"/batch", `{"users":`+rows+`}`).Expect(200).Has("[unchanged,rejected]", "[3,5]")
	s.Post(users+"/batch", ` [] `).Expect(200).Has("[rows,items]", "[0,[]]")

	const row = `,{"external_id":"same"}`
	s.Post(users+"/batch", "["+strings.Repeat(row, 1000)[1:]+strings.Repeat(" ", 1<<20)+"]").Expect(200).Has("[created,unchanged]", "[1,999]")
	s.Post(users+"/batch", "["+strings.Repeat(row, 1001)[1:]+"]").Expect(413, "1,000")
	s.Post(users+"/batch", strings.Repeat(" ", 16<<20+1)).Expect(413, "16 MiB")
	s.Post(users+"/batch", `{"external_id":"one"}`).Expect(400).Has("field", `"/users"`)
}

func TestSearch(t *testing.T) {
	site, s := start(t)
	for body, want := range map[string]string{
		``:                                      "noor ola per",
		`{"q":"berg"}`:                          "ola per",
		`{"query":"berg","sort":"-created_at"}`: "per ola",
		`{"query":{"q":"berg"},"limit":1}`:      "ola",
		`{"sort":{"field":"/created_at","descending":true}}`:                                     "per noor ola",
		`{"filters":[{"field":"custom_attributes.plan","value":"pro"}]}`:                         "noor",
		`{"filters":[{"field":"/custom_attributes/seats","operator":"lt","value":10}]}`:          "ola",
		`{"filters":[{"field":"/external_id","operator":"is_not","values":["noor","per"]}]}`:     "ola",
		`{"filters":[{"field":"/custom_attributes/plan","operator":"is_not_set","value":null}]}`: "per",
		`{"subs":["` + site.User("per").Sub + `"]}`:                                              "per",
	} {
		if got := strings.Join(s.Post(users+"/search", body).Expect(200).Texts("items.#.external_id"), " "); got != want {
			t.Errorf("%s finds %q, want %q", body, got, want)
		}
	}
	cursor := s.Post(users+"/search", `{"sort":"name","limit":2}`).Text("next_cursor")
	s.Post(users+"/search", `{"sort":"name","cursor":"`+cursor+`"}`).Has("[items.#.name,next_cursor]", `[["Per Berg"],null]`)
	for body, field := range map[string]string{
		`{"filter":[]}`:                              "/filter",
		`{"query":{"filter":[]}}`:                    "/query/filter",
		`{"query":{"q":"a"},"sort":"name"}`:          "/query",
		`{"subs":[]}`:                                "/subs",
		`{"limit":1001}`:                             "/limit",
		`{"sort":7}`:                                 "/sort",
		`{"cursor":"` + cursor + `"}`:                "cursor",
		`{"filters":[{"field":"/nope","value":1}]}`:  "/filters/0/field",
		`{"filters":[{"field":"/name","value":{}}]}`: "/filters/0/value",
		`{"filters":[{"field":"/name","operator":"matches","value":"("}]}`: "/filters/0/values",
	} {
		s.Post(users+"/search", body).Expect(400).Has("field", strconv.Quote(field))
	}
}

func TestPagingReturnsEveryoneOnceWhileOthersWrite(t *testing.T) {
	site, s := start(t)
	var records []string
	for i := range 60 {
		records = append(records, fmt.Sprintf(`{"external_id":"u%d"}`, i))
	}
	site.Write(records...)
	var writer sync.WaitGroup
	writer.Go(func() {
		for i := range 20 {
			s.Post(users+"/batch", fmt.Sprintf(`[{"external_id":"u%d","name":"Changed"},{"external_id":"late%d"}]`, 3*i, i)).Expect(200)
		}
	})
	for _, sort := range []string{"", "-created_at"} {
		found := slices.DeleteFunc(walk(s, users+"?limit=7&sort="+sort, "external_id"), func(id string) bool { return strings.HasPrefix(id, "late") })
		testenv.Equal(t, []int{len(found), len(slices.Compact(slices.Sorted(slices.Values(found))))}, []int{63, 63})
	}
	writer.Wait()
}

func TestARestrictedUserIsNeitherListedNorChanged(t *testing.T) {
	site, s := start(t)
	testenv.OK(t, site.Privacy.Restrict(t.Context(), site.Caller, site.User("noor"), "accuracy"))
	s.Get(users).Has("items.#.external_id", `["ola","per"]`)
	s.Post(users+"/search", `{"q":"noor"}`).Has("items", "[]")
	s.Get(noor).Expect(200)
	for _, reply := range []*script.Reply{
		s.Do(http.MethodPatch, noor, `{"name":"X"}`),
		s.Post(users, `{"external_id":"noor","name":"X"}`),
		s.Post(noor+"/grants", `{"entitlement_type":"meter","entitlement_id":"m"}`),
		s.Do(http.MethodPut, noor+"/profiles/quiz", `1`),
		s.Post(noor+"/activity", `{"start":"2024-01-01T00:00:00Z"}`),
		s.Post(noor+"/files?name=a", `x`),
	} {
		reply.Expect(409).Has("code", `"restricted"`)
	}
}
