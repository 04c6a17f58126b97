package web_test

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
	"userdesk/web"
)

var parameter = regexp.MustCompile(`:\w+\??|[*+]$`)

// pathOf fills a route's pattern with the workspace acme, and value for each other parameter.
func pathOf(route *web.Route, value string) string {
	return parameter.ReplaceAllLiteralString(strings.Replace(route.Path, ":workspace", "acme", 1), value)
}

// caller sends routes an empty form with a valid CSRF token, so that only the guard can refuse it.
func caller(client *console.Client) func(*web.Route) *console.Reply {
	client = client.With("X-CSRF-Token", client.CSRFToken())
	return func(route *web.Route) *console.Reply { return client.Do(route.Method, pathOf(route, "1"), "", nil) }
}

func TestEveryRouteRefusesWhomItShould(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.SetPolicy(func(w *models.Workspace) { w.ManagersOnlyExport = true })
	signedOut := caller(site.Visitor())
	// Even an owner has no way in without a role.
	outsider := site.AddOperator(site.AddWorkspace("other"), models.RoleAdmin)
	testenv.OK(t, site.Access.SetOwner(t.Context(), models.CommandCaller(nil), outsider.ID, true))
	stranger := caller(site.SignIn(outsider))
	as := map[models.Role]func(*web.Route) *console.Reply{}
	for _, role := range models.Roles {
		as[role] = caller(site.As(role))
	}

	for _, route := range site.Server.Routes() {
		guard := route.Guard
		switch guard.Kind {
		case web.GuardPublic, web.GuardVisitor:
			continue
		case web.GuardKey:
			// An operator's cookie is no key. The vendors refuse with 400, 401 or 403.
			if status := as[models.RoleAdmin](route).Status; status != 400 && status != 401 && status != 403 {
				t.Errorf("%s %s answers %d with no key", route.Method, route.Path, status)
			}
			continue
		}
		if to := signedOut(route).Expect(http.StatusSeeOther).Location(); !strings.HasPrefix(to, "/login") {
			t.Errorf("%s %s sends the signed-out to %s", route.Method, route.Path, to)
		}
		if guard.Owner {
			as[models.RoleAdmin](route).Expect(http.StatusForbidden, "Only an owner")
		}
		if guard.Kind != web.GuardMember {
			continue
		}
		stranger(route).Expect(http.StatusNotFound, "no such workspace")
		for _, role := range models.Roles[:slices.Index(models.Roles, guard.Role)] {
			as[role](route).Expect(http.StatusForbidden, "This needs the "+string(guard.Role)+" role")
		}
		if guard.Export {
			as[models.RoleAgent](route).Expect(http.StatusForbidden, "keeps bulk export to managers")
		}
	}
}

// The walk above trusts each route's guard. This holds the guards themselves to the table of roles.
func TestGuardsFitTheirPaths(t *testing.T) {
	t.Parallel()
	least := map[string]models.Role{"settings": models.RoleAdmin, "audit": models.RoleManager, "imports": models.RoleManager, "exports": models.RoleAgent}
	open := regexp.MustCompile(`^/(static/|healthz$|readyz$|downloads/|callbacks/|api/v1/openapi\.json$|login|setup$|join$|reset$)`)
	for _, route := range web.New(testenv.New(t).App).Routes() {
		guard, name := route.Guard, route.Method+" "+route.Path
		rest, inWorkspace := strings.CutPrefix(route.Path, "/w/:workspace")
		section, _, _ := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
		switch {
		case inWorkspace != (guard.Kind == web.GuardMember):
			t.Errorf("%s: the routes under /w/:workspace, and only they, ask for a role", name)
		case inWorkspace && !guard.Role.AtLeast(least[section]):
			t.Errorf("%s needs at least the %s role", name, least[section])
		case inWorkspace && section == "exports" && !guard.Export && !guard.Role.AtLeast(models.RoleManager):
			t.Errorf("%s ignores the workspace's rule on who may export", name)
		case (guard.Kind == web.GuardPublic || guard.Kind == web.GuardVisitor) && !open.MatchString(route.Path):
			t.Errorf("%s is open to all; if that is meant, list it in this test", name)
		}
	}
}

func TestEveryFormNeedsItsToken(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	owner := site.SignIn(site.AddOwner())
	forgers := []*console.Client{
		owner,
		owner.With("X-CSRF-Token", site.Visitor().CSRFToken()),
		owner.With("X-CSRF-Token", owner.CSRFToken()).With("Sec-Fetch-Site", "cross-site"),
	}
	for _, route := range site.Server.Routes() {
		if route.Method != http.MethodGet && route.Guard.Kind >= web.GuardVisitor {
			for _, forger := range forgers {
				forger.Do(route.Method, pathOf(route, "1"), "", nil).Expect(http.StatusForbidden, "This form is out of date")
			}
		}
	}
}
