package compat_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const (
	userExport = "/v3/user-export"
	miraGrants = "/v3/users/" + miraSub + "/grants"
)

func TestZephrExport(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyHMAC)
	s.Get(userExport+"?attributes=true&appIds=quiz,none&grants=true").Expect(200).Has("meta", `{"count":3,"rpp":500,"paginated":true}`).
		Has("links.@keys", `["first","last"]`).
		Has("results.0", `{"seq-no":1,"user":{"user_id":"`+miraSub+`","identifiers":{"email_address":"mira@example.org"},"registered":"2021-01-01T00:00:00.0005Z",
			"attributes":{"first_name":"Mira","surname":"O'Neil","name":"Mira O'Neil <b>","phone_number":"+447700900123","birthdate":"1969-12-31","gender":"Female",
				"plan":"pro","big":12345678901234567890.10,"beta":true,"$sdk_version":"3.1"},
			"extended_profiles":{"quiz":{"score":8}}},
			"grants":{"results":[
				{"grantId":"g-now","user_id":"`+miraSub+`","account_id":"acc-1","expiry_state":"active","entitlement_type":"bundle","entitlement_id":"all",
					"startTime":"2020-06-01 00:00:00","endTime":"2099-12-31 23:59:59","product_id":"annual","createdAt":"2020-05-31 23:59:59"},
				{"grantId":"g-old","user_id":"`+miraSub+`","expiry_state":"expired","entitlement_type":"meter","entitlement_id":"five",
					"endTime":"2021-01-01 00:00:00","createdAt":"2020-01-01 00:00:00"}]}}`).
		Has("results.2.[user.identifiers,user.attributes,user.extended_profiles,grants]", `[{},{},{},{"results":[]}]`)
	s.Get(userExport).Has("results.2", `{"seq-no":3,"user":{"user_id":"`+anonymousSub+`","identifiers":{},"registered":"2024-01-01T00:00:00Z"}}`)

	for query, count := range map[string]string{
		"appIds=survey": "1",
		"appIds=none":   "0",
		"appIds=survey&attributes=True&appIdsRestrictive=true":                            "1",
		"registeredSince=2023-01-01T00:00:00Z":                                            "1",
		"registeredBefore=2023-01-01T01:00:00+01:00":                                      "1",
		"registeredSince=2021-06-01&registeredBefore=2024-01-01%2000:00:00":               "1",
		"since=" + url.QueryEscape(site.User(miraSub).UpdatedAt.Format(time.RFC3339Nano)): "2",
	} {
		s.Get(userExport+"?"+query).Expect(200).Has("[meta.count,results.#]", "["+count+","+count+"]")
	}
	for _, query := range []string{"rpp=0", "rpp=1001", "page=0", "page=99999999999999999999", "attributes=maybe", "since=yesterday", "appIds=%00"} {
		s.Get(userExport + "?" + query).Expect(400)
	}
}

func TestZephrLinksLeadThroughEveryoneOnceWhileOthersWrite(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyHMAC)
	site.Write(crowd(40)...)
	var seen, numbers, wanted []string
	for next := userExport + "?attributes=true&rpp=9"; next != ""; {
		page := s.Get(next).Expect(200, `"attributes"`)
		seen, numbers, next = append(seen, page.Texts("results.#.user.user_id")...), append(numbers, page.Texts("results.#.seq-no")...), page.Text("links.next.url")
		site.Write(`{"external_id":"u000","name":"`+fmt.Sprint(len(seen))+`"}`, `{"external_id":"late"}`)
	}
	for i := range 44 {
		wanted = append(wanted, fmt.Sprint(i+1))
	}
	testenv.Equal(t, numbers, wanted)
	testenv.Equal(t, len(slices.Compact(slices.Sorted(slices.Values(seen)))), 44)
	s.Get(userExport+"?rpp=40&page=2").Has("links.[first.page,previous,last.page,next]", `[1,{"url":"`+site.URL+userExport+`?page=1&rpp=40","page":1},2]`)
	s.Get(userExport+"?page=7").Expect(200).Has("[results,meta.count,links.next]", "[[],44]")
}

func TestZephrGrants(t *testing.T) {
	s := script.New(t, start(t), models.KeyHMAC)
	const terms = `"entitlement_type":"credits","entitlement_id":"ten","product_id":"pack"`
	id := s.Post(miraGrants, `{`+terms+`,"startTime":"2098-01-01 00:00:00","endTime":"2099-01-01T01:00:00+01:00"}`).Expect(201).Text("grant_id")
	s.Post(miraGrants, `{`+terms+`,"start_time":"2098-01-01T00:00:00Z","end_time":"2099-01-01T00:00:00.000Z"}`).Expect(201).Has("grant_id", `"`+id+`"`)
	s.Get(miraGrants).Expect(200).Has("results.2.[grant_id,expiry_state,startTime,endTime]", `["`+id+`","pending","2098-01-01 00:00:00","2099-01-01 00:00:00"]`)
	s.Get(miraGrants+"?active=true").Has("results.#.[grant_id,created_at]", `[["g-now","2020-05-31 23:59:59"]]`)
	s.Delete(miraGrants + "/" + id).Expect(200)
	s.Delete(miraGrants + "/" + id).Expect(404)

	for _, body := range []string{
		`{`, `{"entitlement_type":"bundle","entitlement_id":"x"}`, `{"entitlement_type":"gift","entitlement_id":"x","product_id":"p"}`,
		`{"entitlement_type":"bundle","product_id":"p"}`, `{` + terms + `,"endTime":"soon"}`, `{` + terms + `,"startTime":"2030-01-01","endTime":"2029-01-01"}`,
	} {
		s.Post(miraGrants, body).Expect(400)
	}
	s.Post("/v3/users/nobody/grants", `{`+terms+`}`).Expect(409)
	s.Get("/v3/users/nobody/grants").Expect(404)
	s.Get("/v3/users/auth0%7Ca%2Fb/grants").Expect(200).Has("@this", `{"results":[]}`)
}

func TestZephrSignatures(t *testing.T) {
	known := access.Signature{Method: http.MethodGet, Path: userExport, Query: "attributes=true&rpp=2", Timestamp: "1700000000000", Nonce: "n-1"}
	testenv.Equal(t, known.Digest([]byte("test-secret")), "82e5bc560a7f116732ceba97d4d0776372cec0d7418b3b668232c7197f2f74d7")

	site := start(t)
	s, peer := script.New(t, site, models.KeyHMAC), site.Peer()
	signed := func(scheme, method, path, body string, age time.Duration) *script.Script {
		return s.With("Authorization", scheme+"-HMAC-SHA256 "+s.Signature(method, path, body, site.Now().Add(-age)))
	}
	const path = userExport + "?rpp=2&appIds=a%2Cb+c"
	once := signed("ZEPHR", "GET", path, "", 3*time.Minute)
	once.Get(strings.Replace(path, "2", "3", 1)).Expect(401, "does not match")
	nodes := []*script.Script{once, once.At(peer)}
	testenv.Equal(t, script.AtOnce(6, func(i int) *script.Reply { return nodes[i%2].Get(path) }), map[int]int{200: 1, 401: 5})
	testenv.OK(t, site.Jobs.SweepNow(t.Context()))
	once.Get(path).Expect(401, "nonce")

	signed("ZEPHR", "GET", path, "", 6*time.Minute).Get(path).Expect(401, "timestamp")
	signed("ZEPHR", "GET", path, "", -10*time.Minute).Get(path).Expect(401, "timestamp")
	signed("ZEPHR", "POST", miraGrants, `{}`, 0).Post(miraGrants, `{ }`).Expect(401)
	signed("ZEPHR", "GET", miraGrants+"/g-now", "", 0).Delete(miraGrants + "/g-now").Expect(401)
	for _, header := range []string{"", "Bearer x", "ZEPHR-HMAC-SHA256 a:b", "ZEPHR-HMAC-SHA256 a:9223372036854775807:n:h"} {
		s.With("Authorization", header).Get(path).Expect(401)
	}

	signed("BLAIZE", "GET", userExport, "", 0).Get(path).Expect(401, "turned off")
	site.SetPolicy(func(w *models.Workspace) { w.ZephrLegacySignature = true })
	signed("BLAIZE", "GET", userExport, "", 0).Get(path).Expect(200)
	signed("ZEPHR", "GET", userExport, "", 0).Get(path).Expect(401)

	site.Advance(time.Hour)
	testenv.OK(t, site.Jobs.SweepNow(t.Context()))
	var kept int64
	testenv.OK(t, site.DB.Gorm(t.Context()).Table("api_nonces").Count(&kept).Error)
	testenv.Equal(t, kept, 0)
}
