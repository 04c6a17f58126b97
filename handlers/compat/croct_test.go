package compat_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestCroctUsers(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyToken)
	changed := func(id string) string { return fmt.Sprint(site.User(id).UpdatedAt.UnixMilli()) }
	wanted := `{"userId":"` + miraSub + `","externalUserId":"mira+1@example.com","firstName":"Mira","lastName":"O'Neil","birthDate":-86400000,
		"gender":"FEMALE","email":"mira@example.org","alternateEmail":"m@example.net","phone":"+447700900123","alternatePhone":"0100",
		"address":{"street":"1 Sample Row","district":"Quay","city":"Cork","region":"Munster","country":"IE","postalCode":"00123"},
		"avatar":"https://example.com/mira.png","company":"Kiln","companyUrl":"https://example.com/kiln","jobTitle":"=Potter",
		"activities":["newsletter"],"interests":["clay"],
		"customAttributes":{"plan":"pro","big":12345678901234567890.10,"name":"shadowed","beta":true,"$sdk_version":"3.1"},
		"lastModifiedTime":` + changed(miraSub) + `,"statistics":{"orders":2,"sessions":14}}`
	s.Get("/export/user?cursor=").Expect(200).Has("items.0", wanted).Has("items.#.gender", `["FEMALE","NEUTRAL","UNKNOWN"]`).
		Has("items.2.[externalUserId,birthDate,address.city,activities,customAttributes]", `[null,null,null,[],{}]`)
	s.Get("/export/user/"+miraSub).Expect(200).Has("@this", wanted)
	s.Get("/export/user/nobody").Expect(404)

	s.Get("/export/user?start=1440990000000&end=1441076400000&pageSize=100").Expect(200).Has("@this", `{"items":[],"nextCursor":""}`)
	s.Get("/export/user?start="+changed("auth0|a/b")+"&end="+changed(anonymousSub)).Has("items.#.externalUserId", `["auth0|a/b"]`)
	s.Get("/export/user?start=0&end=9007199254740991").Has("items.#", "3")
	for _, query := range []string{"pageSize=0", "pageSize=1001", "pageSize=1.5", "start=x", "start=-1", "end=99999999999999999999", "start=2&end=1", "cursor=forged", "cursor=%00"} {
		reply := s.Get("/export/user?"+query).Expect(400).Has("[status,title]", `[400,"Bad Request"]`)
		testenv.Equal(t, reply.Text("details"), reply.Text("detail"))
	}
	cursor := s.Get("/export/user").Text("nextCursor")
	script.In(t, site, site.AddWorkspace("other"), models.KeyToken).Get("/export/user?cursor=" + cursor).Expect(400)
}

func TestCroctPagingReturnsEveryoneOnceWhileOthersWrite(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyToken)
	everyone := crowd(140)
	site.Write(everyone[:100]...)
	s.Get("/export/user").Has("items.#", "100")

	var seen []string
	cursor := ""
	drain := func() {
		for {
			page := s.Get("/export/user?pageSize=7&cursor=" + cursor).Expect(200)
			if page.Text("items.#") == "0" {
				page.Has("nextCursor", `""`)
				return
			}
			seen, cursor = append(seen, page.Texts("items.#.userId")...), page.Text("nextCursor")
		}
	}
	var writers sync.WaitGroup
	for records := range slices.Chunk(everyone[100:], 10) {
		writers.Go(func() {
			for _, record := range records {
				s.Post("/api/v1/users", record).Expect(201)
			}
		})
	}
	drain()
	writers.Wait()
	drain()
	testenv.Equal(t, []int{len(seen), len(slices.Compact(slices.Sorted(slices.Values(seen))))}, []int{143, 143})

	site.Write(`{"external_id":"u000","name":"Changed"}`, `{"external_id":"u001","statistics":{"orders":1}}`)
	s.Get("/export/user?cursor="+cursor).Has("items.#.externalUserId", `["u000"]`)
}
