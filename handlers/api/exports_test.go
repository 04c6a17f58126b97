package api_test

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestExportAndDownload(t *testing.T) {
	site, s := start(t)
	site.StartWorkers()
	finish := func(s *script.Script, request string) *script.Reply {
		return s.Await(s.Post(exports, request).Expect(201).Header.Get("Location"), "status", "completed")
	}
	done := finish(s, `{"name":"Bergs","query":{"q":"berg","sort":"-name"},"format":"csv","fields":["/name",{"pointer":"/custom_attributes/plan","name":"Plan"},"email"]}`)
	const file = "name,Plan,email\nPer Berg,,shared@example.org\nOla Berg,free,shared@example.org\n"
	done.Has("[rows,size,sha256]", fmt.Sprintf(`[2,%d,"%x"]`, len(file), sha256.Sum256([]byte(file))))
	testenv.Equal(t, site.Visitor().Get(done.Text("download_url")).Expect(200).Body, file)
	site.As(models.RoleAgent).Get("/w/acme/exports").Expect(200, "Bergs", "API key 1")

	site.Visitor().Get(finish(s, `{"format":"ndjson"}`).Text("download_url")).Expect(200, "REDACTED").Without("MADEUPSECRET")
	trusted := script.New(t, site, models.KeyToken, models.ScopeExport, models.ScopeSecrets)
	secret := finish(trusted, `{"fields":["/mfa"]}`)
	site.Visitor().Get(secret.Text("download_url")).Expect(200, "MADEUPSECRET")
	s.Get(exports+"/"+secret.Text("id")).Expect(200).Has("download_url", "")
	s.Get(exports+"/"+finish(trusted, `{"fields":["/email"]}`).Text("id")).Expect(200, "download_url")
	testenv.Equal(t, walk(s, exports+"?limit=2", "id"), []string{"4", "3", "2", "1"})

	s.Post(exports+"/1/cancel", "").Expect(409)
	s.Delete(exports + "/1").Expect(204)
	site.Visitor().Get(done.Text("download_url")).Expect(410)
}

func TestOneExportAtATime(t *testing.T) {
	_, s := start(t)
	testenv.Equal(t, script.AtOnce(20, func(int) *script.Reply { return s.Post(exports, `{}`) }), map[int]int{201: 1, 409: 19})
	s.Post(exports, `{}`).Expect(409).Has("code", `"export_in_progress"`)
	s.Post(exports+"/1/cancel", "").Expect(200).Has("status", `"cancelled"`)
	for body, field := range map[string]string{
		`{"format":"pdf"}`:                 "/format",
		`{"fields":[]}`:                    "/fields",
		`{"fields":["/email","/nope"]}`:    "/fields/1/pointer",
		`{"fields":["/email","email"]}`:    "/fields/1/name",
		`{"fields":[{"path":"/email"}]}`:   "/fields/0/path",
		`{"filters":[{"field":"/email"}]}`: "/filters/0/values",
	} {
		s.Post(exports, body).Expect(400).Has("field", strconv.Quote(field))
	}
	s.Post(exports, ``).Expect(201)
}
