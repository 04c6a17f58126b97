package api_test

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/script"
	"userdesk/models"
	"userdesk/web"
)

var (
	parameter = regexp.MustCompile(`:(\w+)\??`)
	scopeName = regexp.MustCompile(`users:\w+`)
)

// keyedRoutes lists the routes of our API and the vendors' that ask for a key.
func keyedRoutes(site *console.Site) []*web.Route {
	return slices.DeleteFunc(slices.Clone(site.Server.Routes()), func(route *web.Route) bool { return route.Guard.Kind != web.GuardKey })
}

func documentedPath(route *web.Route) string { return parameter.ReplaceAllString(route.Path, "{$1}") }

// pathOf fills in a route's parameters: the workspace, and id for all others.
func pathOf(route *web.Route, workspace, id string) string {
	path := parameter.ReplaceAllLiteralString(strings.Replace(route.Path, ":projectKey", workspace, 1), id)
	if strings.HasPrefix(path, "/v1/") {
		return path + "?app_id=" + workspace
	}
	return path
}

func kindFor(route *web.Route) models.KeyKind {
	switch {
	case strings.HasPrefix(route.Path, "/_api/"):
		return models.KeyJWT
	case strings.HasPrefix(route.Path, "/v3/"):
		return models.KeyHMAC
	default:
		return models.KeyToken
	}
}

func keysOfEachKind(t *testing.T, site *console.Site, workspace *models.Workspace) map[models.KeyKind]*script.Script {
	scripts := map[models.KeyKind]*script.Script{}
	for _, kind := range models.KeyKinds {
		scripts[kind] = script.In(t, site, workspace, kind)
	}
	return scripts
}

func TestTheDocumentHasEveryRouteAndNoOther(t *testing.T) {
	site, _ := start(t)
	var served, documented []string
	for _, route := range site.Server.Routes() {
		if route.Guard.Kind == web.GuardKey || strings.HasPrefix(route.Path, "/api/") {
			served = append(served, route.Method+" "+documentedPath(route))
		}
	}
	for path, item := range script.Document(t, site).Paths.Map() {
		for method := range item.Operations() {
			documented = append(documented, method+" "+path)
		}
	}
	testenv.Equal(t, slices.Sorted(slices.Values(documented)), slices.Sorted(slices.Values(served)))
}

func TestEveryRouteAsksForTheScopeThatItsSummaryNames(t *testing.T) {
	site, _ := start(t)
	scripts := keysOfEachKind(t, site, site.Acme)
	for _, scope := range models.Scopes {
		testenv.OK(t, site.DB.Gorm(t.Context()).Exec("UPDATE api_keys SET scopes = json_build_array(?::text)", scope).Error)
		for _, route := range keyedRoutes(site) {
			named := scopeName.FindAllString(script.Document(t, site).Paths.Value(documentedPath(route)).GetOperation(route.Method).Summary, -1)
			reply := scripts[kindFor(route)].Do(route.Method, pathOf(route, "acme", "999"), "[")
			if refused := reply.Status == http.StatusForbidden; refused == slices.Contains(named, string(scope)) {
				t.Errorf("%s %s names %v, and gives %d to a key with %s", route.Method, route.Path, named, reply.Status, scope)
			}
		}
	}
}

func TestEveryRouteRefusesAKeyThatIsNotLive(t *testing.T) {
	site, _ := start(t)
	refusesAll := func(pick func(models.KeyKind) *script.Script) {
		t.Helper()
		for _, route := range keyedRoutes(site) {
			status := http.StatusUnauthorized
			if kindFor(route) == models.KeyJWT {
				status = http.StatusForbidden
			}
			pick(kindFor(route)).Do(route.Method, pathOf(route, "acme", "noor"), "{}").Expect(status)
		}
	}
	scripts := keysOfEachKind(t, site, site.Acme)
	refusesAll(func(kind models.KeyKind) *script.Script {
		return scripts[kind].With("Authorization", "").With("X-Api-Key", "")
	})
	refusesAll(func(kind models.KeyKind) *script.Script {
		return scripts[models.KeyKinds[(slices.Index(models.KeyKinds, kind)+1)%len(models.KeyKinds)]]
	})

	peer := site.Peer()
	scripts[models.KeyToken].At(peer).Get(noor).Expect(200)
	for s := range maps.Values(scripts) {
		testenv.OK(t, site.Keys.Revoke(t.Context(), site.Caller, s.Key.ID))
	}
	refusesAll(func(kind models.KeyKind) *script.Script { return scripts[kind].At(peer) })

	for kind, s := range scripts {
		var err error
		s.Key, err = site.Keys.Create(t.Context(), site.Caller, access.KeySpec{Kind: kind, Scopes: models.Scopes, Days: 1})
		testenv.OK(t, err)
	}
	scripts[models.KeyToken].Get(noor).Expect(200)
	site.Advance(24 * time.Hour)
	refusesAll(func(kind models.KeyKind) *script.Script { return scripts[kind] })
}

func TestNoRouteReachesAnotherWorkspace(t *testing.T) {
	site, s := start(t)
	// The first of each thing has the id 1, so that one id names them all.
	s.Post(users, `{"external_id":"1","name":"Noor Two","profiles":{"1":"noor"},"grants":[{"id":"1","entitlement_type":"meter","entitlement_id":"noor"}]}`).Expect(201)
	s.Post(users+"/1/files?name=noor", "noor").Expect(201).Has("id", "1")
	s.Post(exports, `{"name":"noor"}`).Expect(201).Has("id", "1")
	s.Post(imports+"?name=noor", "email\nnoor@example.com\n").Expect(201).Has("id", "1")
	s.Post(requests, `{"type":"erasure","user":"noor"}`).Expect(201).Has("id", "1")
	everything := func() []string {
		return []string{s.Get(users).Body, s.Get(users + "/1/files").Body, s.Get(exports).Body, s.Get(imports).Body, s.Get(requests).Body}
	}
	before := everything()

	strangers := keysOfEachKind(t, site, site.AddWorkspace("other"))
	for _, route := range keyedRoutes(site) {
		for _, workspace := range slices.Compact([]string{pathOf(route, "acme", "1"), pathOf(route, "other", "1")}) {
			reply := strangers[kindFor(route)].Do(route.Method, workspace, "{}")
			namesAThing := strings.Contains(workspace, "/1") && (route.Method != http.MethodDelete || workspace != "/public/other/users/1")
			if strings.Contains(strings.ToLower(reply.Body), "noor") || (namesAThing && reply.Status < http.StatusBadRequest) {
				t.Errorf("%s %s gives a stranger %d %s", route.Method, workspace, reply.Status, reply.Body)
			}
		}
	}
	testenv.Equal(t, everything(), before)
}

// Each reply is also checked against the document, and so has its API's own shape.
func TestBadInputNeverGivesA500OrAPage(t *testing.T) {
	site, _ := start(t)
	scripts := keysOfEachKind(t, site, site.Acme)
	bodies := []string{``, `null`, `{"a":`, "\x00", "{\"name\":\"\xff\"}", `[1e999]`, strings.Repeat("[", 20_000), strings.Repeat("x", 1<<20+1)}
	for _, value := range []string{`"\u0000"`, `"\ud800"`, `99999999999999999999`, `[null]`, `[["\u0000"]]`, `{"":null}`} {
		for _, keys := range []string{"q query name user format identifiers start", "filters fields limit mapping entitlement_id visits"} {
			bodies = append(bodies, `{"`+strings.ReplaceAll(keys, " ", `":`+value+`,"`)+`":`+value+`}`)
		}
	}
	try := func(route *web.Route, path, body string) {
		if reply := scripts[kindFor(route)].Do(route.Method, path, body); reply.Status >= http.StatusInternalServerError {
			t.Errorf("%s %s %.100q gives %d %s", route.Method, path, body, reply.Status, reply.Body)
		}
	}
	for _, route := range keyedRoutes(site) {
		for _, id := range []string{"%00", "%ff", "-99999999999999999999", strings.Repeat("x", 3000)} {
			if strings.Contains(route.Path, ":") {
				try(route, pathOf(route, "acme", id), "{}")
			}
		}
		path := pathOf(route, "acme", "noor")
		if route.Method != http.MethodGet && route.Method != http.MethodDelete {
			for _, body := range bodies {
				try(route, path, body)
			}
		} else if !strings.Contains(route.Path, ":id") {
			for _, query := range []string{"q=%00", "cursor=forged", "cursor=%ff", "limit=99999999999999999999", "sort=~", "status=x", "%zz"} {
				try(route, path+"?"+query, "")
			}
		}
	}
	for _, path := range []string{"/api/v1/nothing", "/_api/x", "/export/x", "/v1/x", "/public/acme/x", "/v3/x"} {
		scripts[models.KeyToken].Get(path).Expect(404)
	}
	scripts[models.KeyToken].Delete(noor).Expect(405)
}

func TestOversizedHeadersAreRefusedInEachAPIsShape(t *testing.T) {
	site, s := start(t)
	filler := strings.Repeat("x", 40_000)
	for _, route := range keyedRoutes(site) {
		s.With("X-Filler", filler).Do(route.Method, pathOf(route, "acme", "noor"), "").Expect(431, `{"`, "limit of 32 KiB")
	}
	// On a connection that has already served the console.
	client := site.Visitor()
	client.Get("/login").Expect(200)
	client.Get(users+"?q="+filler).Expect(431, `"code":"too_large"`)
}
