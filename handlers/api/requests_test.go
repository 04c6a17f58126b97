package api_test

import (
	"archive/zip"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestEraseProveAndLift(t *testing.T) {
	site, s := start(t)
	opened := s.Post(requests, `{"type":"erasure","user":"NOOR@example.com","regulation":"gdpr","received_on":"2024-01-31","run_now":true}`).Expect(201).
		Has("[status,due_on,sub]", `["scheduled","2024-02-29","`+site.User("noor").Sub+`"]`)
	path := opened.Header.Get("Location")
	s.Get(path + "/receipt").Expect(409)
	site.StartWorkers()
	s.Await(path, "status", "completed").Has("[user,sub]", "[]")
	s.Get(noor).Expect(404)
	s.Delete(path).Expect(409)
	receipt, err := privacy.Verify([]byte(s.Get(path+"/receipt").Expect(200).Body), privacy.PublicKey(site.Keyring))
	testenv.OK(t, err)
	testenv.Equal(t, receipt.Reference, opened.Text("reference"))

	const returned = `{"email":"noor@example.com"}`
	s.Post(users, returned).Expect(409).Has("code", `"suppressed"`)
	s.Do(http.MethodPatch, users+"/ola", returned).Expect(409).Has("code", `"suppressed"`)
	s.Do(http.MethodPatch, users+"/nobody?lift_suppression=true", returned).Expect(404)
	script.New(t, site, models.KeyToken, models.ScopeWrite).Post(users+"?lift_suppression=true", returned).Expect(403, "users:erase")
	s.Post(users+"/batch", "["+returned+"]").Has("[suppressed,items.0.outcome]", `[1,"suppressed"]`)
	s.Post(users+"?lift_suppression=true", returned).Expect(201)
}

func TestOpenListAndCancelRequests(t *testing.T) {
	site, s := start(t)
	opened := s.Post(requests, `{"type":"erasure","user":"noor","ticket":"T-1"}`).Expect(201).Has("[regulation,channel]", `["gdpr","api"]`)
	createdAt, err := time.Parse(time.RFC3339, opened.Text("created_at"))
	testenv.OK(t, err)
	testenv.Equal(t, []string{opened.Text("received_on"), opened.Text("run_at")}, []string{createdAt.Format(time.DateOnly), createdAt.AddDate(0, 0, 7).Format(time.RFC3339Nano)})
	s.Get(noor).Has("delete_at", strconv.Quote(opened.Text("run_at")))
	s.Post(requests, `{"type":"erasure","user":"noor"}`).Expect(409).Has("code", `"already_open"`)
	s.Post(requests, `{"type":"erasure","user":"shared@example.org"}`).Expect(409).Has("[code,candidates.#]", `["ambiguous",2]`)

	site.SetPolicy(func(w *models.Workspace) { w.RequireApproval = true })
	waiting := s.Post(requests, `{"type":"erasure","user":"unknown","regulation":"ccpa","received_on":"2024-01-01","run_now":true}`).Expect(201).
		Has("[awaits_approval,due_on,sub]", `[true,"2024-02-15"]`)
	testenv.Equal(t, walk(s, requests+"?limit=1", "user"), []string{"unknown", "noor"})
	s.Post(opened.Header.Get("Location")+"/cancel", ``).Expect(200).Has("status", `"cancelled"`)
	s.Get(requests+"?status=scheduled&type=erasure").Has("items.#.user", `["unknown"]`)
	s.Get(noor).Has("delete_at", "")

	exporter := script.New(t, site, models.KeyToken, models.ScopeExport)
	exporter.Post(requests, `{"type":"erasure","user":"ola"}`).Expect(403)
	exporter.Delete(waiting.Header.Get("Location")).Expect(403)
	script.New(t, site, models.KeyToken, models.ScopeErase).Post(requests, `{"type":"access","user":"ola"}`).Expect(403)
	for body, field := range map[string]string{
		`{"user":"ola"}`:     "/type",
		`{"type":"erasure"}`: "/user",
		`{"type":"erasure","user":"ola","regulation":"lgpd"}`:        "/regulation",
		`{"type":"erasure","user":"ola","received_on":"2024-02-30"}`: "/received_on",
		`{"type":"erasure","user":"ola","received_on":"9999-01-01"}`: "/received_on",
		`{"type":"erasure","user":"ola","run_now":"yes"}`:            "/run_now",
	} {
		s.Post(requests, body).Expect(400).Has("field", strconv.Quote(field))
	}
}

func TestAccessPackage(t *testing.T) {
	site, s := start(t)
	path := s.Post(requests, `{"type":"access","user":"noor"}`).Expect(201).Header.Get("Location")
	s.Get(path + "/package").Expect(409)
	site.StartWorkers()
	s.Await(path, "status", "completed")
	content := s.Get(path + "/package").Expect(200).Body
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	testenv.OK(t, err)
	testenv.Equal(t, len(archive.File) >= 2, true)
	s.Get(path + "/receipt").Expect(404)
}
