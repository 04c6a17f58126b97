package api_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestGrantsAndProfiles(t *testing.T) {
	_, s := start(t)
	grant := s.Post(noor+"/grants", `{"entitlement_type":"bundle","entitlement_id":"all","start_time":"2098-01-01T00:00:00Z"}`).Expect(201).Has("expiry_state", `"pending"`)
	s.Get(noor+"/grants").Has("@this", `{"items":[`+grant.Body+`],"next_cursor":null}`)
	s.Post(noor+"/grants", `{"entitlement_type":"gift","entitlement_id":"all"}`).Expect(400).Has("field", `"/entitlement_type"`)
	s.Delete(noor + "/grants/" + grant.Text("id")).Expect(204)
	s.Delete(noor + "/grants/" + grant.Text("id")).Expect(404)

	const path, profile = noor + "/profiles/quiz%2F1", `{"score":9007199254740993.0}`
	s.Do(http.MethodPut, path, `{"old":1}`).Expect(200)
	s.Do(http.MethodPut, path, profile).Expect(200).Has("@this", profile)
	s.Get(path).Expect(200).Has("@this", profile)
	s.Get(noor).Has("profiles", `{"quiz/1":`+profile+`}`)
	s.Do(http.MethodPut, path, `null`).Expect(400)
	s.Delete(path).Expect(204)
	s.Get(path).Expect(404)
}

func TestActivity(t *testing.T) {
	_, s := start(t)
	const activity = noor + "/activity"
	const visit = `{"id":"z","start":"2024-05-01T10:00:00Z","end":"2024-05-01T10:05:00Z","event_count":3}`
	s.Post(activity, visit).Expect(201).Has("@this", visit)
	var tied []string
	for _, id := range []string{"a", "b", "c", "d", "e"} {
		tied = append(tied, `{"id":"`+id+`","start":"2024-04-01T00:00:00Z"}`)
	}
	s.Post(activity, `{"visits":[`+strings.Join(tied, ",")+`]}`).Expect(201).Has("items.#", "5")
	s.Post(activity, `[{"id":1,"start":"2024-03-01T00:00:00Z"},`+visit+`]`).Expect(201)
	testenv.Equal(t, walk(s, activity+"?limit=2", "id"), []string{"z", "e", "d", "c", "b", "a", "1"})

	cursor := s.Get(activity + "?limit=2").Text("next_cursor")
	s.Post(activity, `{"start":"2024-06-01T00:00:00Z"}`).Expect(201)
	s.Get(activity+"?limit=1&cursor="+cursor).Has("items.#.id", `["d"]`)
	s.Get(exports+"?cursor="+cursor).Expect(400).Has("field", `"cursor"`)

	s.Post(activity, `{"start":"2024-06-02T00:00:00Z","end":"2024-06-01T00:00:00Z"}`).Expect(400).Has("field", `"/end"`)
	s.Post(activity, `[`+visit+`,{"start":"noon"}]`).Expect(400).Has("field", `"/1/start"`)
	s.Post(users+"/nobody/activity", visit).Expect(404)
}

func TestFiles(t *testing.T) {
	site, s := start(t)
	content := "<script>alert(1)</script>\x00\xff" + strings.Repeat("x", 1<<20)
	created := s.With("Content-Type", "text/html").Post(noor+"/files?name=page%22.html", content).Expect(201).
		Has("[name,size,sha256]", fmt.Sprintf(`["page\".html",%d,"%x"]`, len(content), sha256.Sum256([]byte(content))))
	s.Get(noor+"/files").Has("items", "["+created.Body+"]")

	s.Post(noor+"/activity", `{"id":"visit-57","start":"2024-06-01T00:00:00Z"}`).Expect(201)
	site.As(models.RoleAgent).Get("/w/acme/users/"+site.User("noor").Sub).Expect(200, `page".html`, "visit-57")

	file := created.Header.Get("Location")
	download := s.Get(file).Expect(200)
	testenv.Equal(t, download.Body == content, true)
	testenv.Equal(t, []string{download.Header.Get("Content-Type"), download.Header.Get("Content-Disposition")},
		[]string{"application/octet-stream", "attachment; filename=page_.html"})
	testenv.Equal(t, s.With("Range", "bytes=1-6").Get(file).Expect(206).Body, "script")

	s.Get(strings.Replace(file, "noor", "ola", 1)).Expect(404)
	s.Post(noor+"/files", "x").Expect(400).Has("field", `"name"`)
	s.Delete(file).Expect(204)
	s.Get(file).Expect(404)
}
