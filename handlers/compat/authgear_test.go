package compat_test

import (
	"encoding/base64"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const tasks = "/_api/admin/users/export"

func finishTask(s *script.Script, request string) *script.Reply {
	return s.Await(tasks+"/"+s.Post(tasks, request).Expect(200).Text("result.id"), "result.status", "completed")
}

func exportedFile(site *console.Site, s *script.Script, request string) string {
	return site.Visitor().Get(finishTask(s, request).Text("result.download_url")).Expect(200).Body
}

func TestAuthgearExportFromRequestToExpiry(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyJWT)
	const request = `{"format":"csv","csv":{"fields":[{"pointer":"/sub","field_name":"user_id"},{"pointer":"/email"},{"pointer":"/address/formatted"}]}}`
	task := tasks + "/" + s.Post(tasks, request).Expect(200).Has("result.status", `"pending"`).Has("result.request", request).Text("result.id")
	s.Get(task).Expect(200).Has("result.status", `"pending"`).Has("result.download_url", "")
	script.In(t, site, site.AddWorkspace("other"), models.KeyJWT).Get(task).Expect(404).Has("error.reason", `"TaskNotFound"`)

	site.StartWorkers()
	link := s.Await(task, "result.status", "completed").Has("result.request", request).Expect(200, "completed_at").Text("result.download_url")
	if s.Get(task).Text("result.download_url") == link {
		t.Error("the link was not signed anew")
	}
	file := site.Visitor().Get(link).Expect(200, "user_id,email,address.formatted\n"+miraSub+",mira@example.org,\n")
	if name := file.Header.Get("Content-Disposition"); !regexp.MustCompile(`^attachment; filename="?acme-userexport_\w{32}-\d{14}Z\.csv`).MatchString(name) {
		t.Errorf("the file is sent as %q", name)
	}
	testenv.Equal(t, strings.HasPrefix(file.Header.Get("Content-Type"), "text/csv"), true)
	site.As(models.RoleAdmin).Get("/w/acme/audit").Expect(200, "API key 1")

	site.Visitor().Get(link[:len(link)-8] + "AAAAAAAA").Expect(403).Without("mira@")
	site.Advance(61 * time.Second)
	site.Visitor().Get(link).Expect(410).Without("mira@")
	site.Visitor().Get(s.Get(task).Text("result.download_url")).Expect(200, "mira@")
	site.Advance(24 * time.Hour)
	s.Get(task).Expect(404).Has("error.name", `"NotFound"`).Has("error.reason", `"TaskNotFound"`)
}

func TestAuthgearFiles(t *testing.T) {
	site := start(t)
	site.StartWorkers()
	s := script.New(t, site, models.KeyJWT)
	header, _, _ := strings.Cut(exportedFile(site, s, `{"format":"csv"}`), "\n")
	testenv.Equal(t, header, "sub,preferred_username,email,phone_number,email_verified,phone_number_verified,name,given_name,middle_name,nickname,"+
		"profile,picture,website,gender,birthdate,zoneinfo,locale,address.street_address,address.locality,address.region,address.postal_code,"+
		"address.country,roles,groups,disabled,identities,mfa.emails,mfa.phone_numbers,mfa.totps,biometric_count,passkey_count,"+
		"custom_attributes.$sdk_version,custom_attributes.beta,custom_attributes.big,custom_attributes.name,custom_attributes.plan")

	const picked = `"fields":[{"pointer":"/job_title"},{"pointer":"/roles"},{"pointer":"/roles/0"},{"pointer":"/groups"},{"pointer":"/no~1such"},
		{"pointer":"/email_verified"},{"pointer":"/custom_attributes/big"},{"pointer":"/mfa/totps/0/secret"}]`
	lines := strings.Split(exportedFile(site, s, `{"format":"csv","csv":{`+picked+`}}`), "\n")
	testenv.Equal(t, lines[:2], []string{
		"job_title,roles,roles.0,groups,no/such,email_verified,custom_attributes.big,mfa.totps.0.secret",
		`'=Potter,"[""reader""]",reader,,,true,12345678901234567890.10,REDACTED`,
	})
	trusted := script.New(t, site, models.KeyJWT, models.ScopeExport, models.ScopeSecrets)
	done := finishTask(trusted, `{"format":"csv","csv":{"escape_formulas":false,`+picked+`}}`)
	site.Visitor().Get(done.Text("result.download_url")).Expect(200, "\n=Potter,", "MADEUPSECRET")
	s.Get(tasks + "/" + done.Text("result.id")).Expect(403)

	records := exportedFile(site, s, `{"format":"ndjson","csv":{"fields":[{"pointer":"/sub"}]}}`)
	testenv.Equal(t, []int{strings.Count(records, "\n"), strings.Count(records, `"big":12345678901234567890.10`)}, []int{3, 1})
	testenv.Equal(t, exportedFile(site, script.In(t, site, site.AddWorkspace("empty"), models.KeyJWT), `{"format":"ndjson"}`), "")
}

func TestAuthgearRefusesBadRequests(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyJWT)
	field := func(object string) string { return `{"format":"csv","csv":{"fields":[` + object + `]}}` }
	for _, test := range []struct{ body, location, kind string }{
		{`{}`, "", "required"},
		{`[]`, "", "type"},
		{`{"format":"xml"}`, "/format", "enum"},
		{`{"format":1e999}`, "/format", "enum"},
		{`{"format":"csv","ex/tra":1}`, "/ex~1tra", "additionalProperties"},
		{`{"format":"csv","csv":null}`, "/csv", "type"},
		{field(``), "/csv/fields", "minItems"},
		{field(`{}`), "/csv/fields/0", "required"},
		{field(`"/sub"`), "/csv/fields/0", "type"},
		{field(`{"pointer":"sub"}`), "/csv/fields/0/pointer", "format"},
		{field(`{"pointer":"/a~2"}`), "/csv/fields/0/pointer", "format"},
		{field(`{"pointer":"/a\u0000"}`), "/csv/fields/0/pointer", "format"},
		{field(`{"pointer":"/sub","field_name":""}`), "/csv/fields/0/field_name", "minLength"},
		{field(`{"pointer":"/sub","field_name":"\u0000"}`), "/csv/fields/0/field_name", "general"},
	} {
		s.Post(tasks, test.body).Expect(400).Has("[error.name,error.reason,error.code]", `["Invalid","ValidationFailed",400]`).
			Has("error.info.causes.#.[location,kind]", `[["`+test.location+`","`+test.kind+`"]]`)
	}
	s.Post(tasks, field(`{"pointer":"/sub"},{"pointer":"/a"},{"pointer":"/b"},{"pointer":"/x","field_name":"a"}`)).Expect(400).
		Has("[error.name,error.reason,error.info]", `["Invalid","UserExportNonUniqueFieldNames",{"field_names":["sub","a","b","a"]}]`)
	for _, body := range []string{``, `{"format":`, "{\"format\":\"\xff\"}"} {
		s.Post(tasks, body).Expect(400).Has("[error.name,error.reason]", `["BadRequest","InvalidJSON"]`)
	}
	s.Post(tasks, strings.Repeat(" ", 1<<20+1)).Expect(413).Has("[error.name,error.reason]", `["RequestEntityTooLarge","JSONTooLarge"]`)
	for _, id := range []string{"userexport_0", "%00", "1"} {
		s.Get(tasks+"/"+id).Expect(404).Has("error.reason", `"TaskNotFound"`)
	}
}

func TestAuthgearLimits(t *testing.T) {
	site := start(t)
	site.SetPolicy(func(w *models.Workspace) { w.AuthgearExportsPerDay = 2 })
	s, peer := script.New(t, site, models.KeyJWT), site.Peer()
	const request = `{"format":"ndjson"}`
	nodes := []*script.Script{s, s.At(peer)}
	testenv.Equal(t, script.AtOnce(20, func(i int) *script.Reply { return nodes[i%2].Post(tasks, request) }), map[int]int{200: 1, 429: 19})
	s.Post(tasks, request).Expect(429).Has("[error.name,error.reason]", `["TooManyRequest","MaximumConcurrentJobLimitExceeded"]`)
	s.Post(tasks, `{}`).Expect(400)

	cancel := func(id int64) *models.Export {
		cancelled, err := site.Exports.Cancel(t.Context(), site.Caller, id)
		testenv.OK(t, err)
		return cancelled
	}
	task := tasks + "/" + cancel(1).Reference
	s.Get(task).Expect(200, "failed_at", "cancelled").Has("[result.status,result.completed_at,result.download_url]", `["completed"]`)
	nodes[1].Post(tasks, request).Expect(200)
	cancel(2)
	s.Post(tasks, request).Expect(429).Has("[error.name,error.reason,error.info]", `["TooManyRequest","RateLimited",{"bucket_name":"UserExport"}]`)
	site.Advance(24 * time.Hour)
	s.Post(tasks, request).Expect(200)

	site.SetPolicy(func(w *models.Workspace) { w.AuthgearExportEnabled = false })
	for _, reply := range []*script.Reply{s.Post(tasks, request), s.Get(task)} {
		reply.Expect(500).Has("[error.name,error.reason]", `["InternalError","UserExportDisabled"]`)
	}
}

func TestAuthgearTokens(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyJWT)
	claim := func(name string, value any) string {
		return s.JWT(func(token *jwt.Token) { token.Claims.(jwt.MapClaims)[name] = value })
	}
	in := func(wait time.Duration) int64 { return site.Now().Add(wait).Unix() }
	claims := strings.Split(claim("aud", "acme"), ".")[1]
	unsigned := func(algorithm string) string {
		return base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"`+algorithm+`","kid":"`+s.Key.KID+`"}`)) + "." + claims + "."
	}
	stranger := script.In(t, site, site.AddWorkspace("other"), models.KeyJWT)
	for name, token := range map[string]string{
		"another audience": claim("aud", "other"),
		"no audience":      claim("aud", nil),
		"no expiry":        claim("exp", nil),
		"expired":          claim("exp", in(-6*time.Minute)),
		"not yet valid":    claim("nbf", in(10*time.Minute)),
		"no kid":           s.JWT(func(token *jwt.Token) { delete(token.Header, "kid") }),
		"a kid with NUL":   s.JWT(func(token *jwt.Token) { token.Header["kid"] = "\x00" }),
		"RS512":            s.JWT(func(token *jwt.Token) { token.Method, token.Header["alg"] = jwt.SigningMethodRS512, "RS512" }),
		"HS256":            unsigned("HS256") + "AAAA",
		"no algorithm":     unsigned("none"),
		"another's key": stranger.JWT(func(token *jwt.Token) {
			token.Header["kid"], token.Claims.(jwt.MapClaims)["aud"] = s.Key.KID, "acme"
		}),
		"another's kid": stranger.JWT(func(token *jwt.Token) { token.Claims.(jwt.MapClaims)["aud"] = "acme" }),
		"not a JWT":     "x",
	} {
		if reply := s.With("Authorization", "Bearer "+token).Get(tasks + "/none"); reply.Status != http.StatusForbidden || reply.Body != "Forbidden" {
			t.Errorf("%s: got %d %q", name, reply.Status, reply.Body)
		}
	}
	for _, token := range []string{claim("aud", "acme"), claim("aud", []string{"x", "acme"}), claim("exp", in(-3*time.Minute)), claim("iat", in(4*time.Minute))} {
		s.With("Authorization", "bearer "+token).Get(tasks + "/none").Expect(404)
	}
}
