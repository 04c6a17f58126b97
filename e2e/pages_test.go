package e2e_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
	"userdesk/web"
)

// notPages are the GET routes, besides the APIs, that never answer with a page of their own.
var notPages = []string{
	// Files and plain text.
	"/static/:name", "/healthz", "/readyz", "/downloads/:token", "/audit/download", "/w/:workspace/audit/download",
	"/w/:workspace/users/:sub/files/:id", "/w/:workspace/imports/:id/rejected", "/w/:workspace/requests/log.csv",
	"/w/:workspace/requests/:id/receipt.json", "/w/:workspace/requests/:id/package", "/api/v1/openapi.json",
	// Redirects.
	"/", "/login/sso", "/login/sso/callback", "/w/:workspace/settings", "/w/:workspace/users/by-id/:id", "/w/:workspace/requests/:id/changes",
	// Parts of a page, which are checked where they stand.
	"/w/:workspace/users/count", "/w/:workspace/users/suggestions", "/w/:workspace/users/filter",
	"/w/:workspace/exports/:id/row", "/w/:workspace/requests/dates",
}

// TestEveryPage opens each page of the route table with awkward data. On each, and in each of its dialogs,
// axe-core must find nothing in either theme, nothing may be too wide for a phone, and markup must stay text.
func TestEveryPage(t *testing.T) {
	t.Parallel()
	site, ctx := &awkwardSite{Site: console.Start(t), t: t}, t.Context()
	v := &visitor{t: t, tab: browser.Open(t, site.URL), routes: site.Server.Routes(), seen: map[string]bool{}}

	setup, err := site.Access.SetupLink(ctx)
	testenv.OK(t, err)
	v.plain(setup, "/login")
	owner, member := site.AddOwner(), site.AddOperator(site.Acme, models.RoleAgent)
	testenv.OK(t, site.DB.Gorm(ctx).Model(member).Update("name", awkwardName).Error)
	invitation, err := site.Access.Invite(ctx, site.Caller, strings.Repeat("w", 60)+"@example.com", models.RoleAgent)
	testenv.OK(t, err)
	reset, err := site.Access.Recover(ctx, member.Email)
	testenv.OK(t, err)
	v.plain(invitation, reset, "/login/code", "/login")

	const w = "/w/acme/"
	v.tab.SignIn(owner.Email, console.Password)
	v.plain(w, w+"exports", "/workspaces", "/account", "/account/second-factor", w+"requests/new", w+"requests/suppression", w+"imports/new",
		w+"settings/general", w+"settings/notice", w+"settings/api", w+"settings/keys/new", w+"settings/systems/new?kind=notifications")

	site.fill()
	held, free, attribute := w+"users/"+site.held.Sub, w+"users/"+site.free.Sub, url.QueryEscape(fields.Attributes.Member(markup))
	v.withMarkup(
		w+"users?q=injected&col=/roles&col=/grants&col="+attribute, held+"/revealed", held+"/edit?field=/name", held+"/edit?field="+attribute,
		free, free+"/erase", free+"/hold", free+"/restriction",
		w+"requests", w+"requests/1", w+"requests/3", w+"requests/holds", w+"requests/new?sub="+site.free.Sub,
		w+"requests/4", w+"requests/4/steps/1/skip", w+"requests/4/steps/2/task",
		w+"exports", w+"exports/1", w+"exports/templates", w+"exports/new?template=1",
		w+"imports", w+"imports/1", w+"imports/2", w+"imports/3", w+"imports/4",
		w+"audit", w+"settings/members", w+"settings/keys", "/operators", "/audit",
		w+"settings/systems", w+"settings/systems/2", w+"settings/systems/3/edit",
	)
	v.plain(w, w+"requests/2", w+"requests/2/receipt")
	v.tab.Visit(w + "settings/systems/1/edit")
	v.tab.Follow("text=Test and preview")
	v.check(true)

	for _, route := range v.routes {
		isPage := route.Method == http.MethodGet && route.Guard.Kind != web.GuardKey && !slices.Contains(notPages, route.Path)
		if isPage && !v.seen[route.Path] {
			t.Errorf("%s is not visited: add it above, or to notPages", route.Path)
		}
	}
}

// visitor checks pages, and notes the routes and the dialogs that it has seen.
type visitor struct {
	t      *testing.T
	tab    *browser.Tab
	routes []*web.Route
	seen   map[string]bool
}

// plain visits pages that show no text of the users'.
func (v *visitor) plain(addresses ...string) {
	for _, address := range addresses {
		v.visit(address)
		v.check(false)
	}
}

// withMarkup visits pages that must show the markup, as text.
func (v *visitor) withMarkup(addresses ...string) {
	for _, address := range addresses {
		v.visit(address)
		v.check(true)
	}
}

func (v *visitor) visit(address string) {
	v.tab.Visit(address)
	if !browser.Eval[bool](v.tab, `performance.getEntriesByType("navigation").every((load) => load.responseStatus === 200 && load.redirectCount === 0)`) {
		v.t.Errorf("%s is not a page: it leads to %s, which reads %s", address, v.tab.Path(), v.tab.Text("main"))
	}
	path, _, _ := strings.Cut(v.tab.Path(), "?")
	for _, route := range v.routes {
		if route.Method == http.MethodGet && fiber.RoutePatternMatch(strings.TrimSuffix(path, "/"), route.Path) {
			v.seen[route.Path] = true
			return
		}
	}
}

func (v *visitor) check(showsMarkup bool) {
	if browser.Eval[bool](v.tab, `!!document.querySelector("x-injected, body script")`) {
		v.t.Errorf("%s takes markup for HTML", v.tab.Path())
	}
	if showsMarkup && !browser.Eval[bool](v.tab, `document.querySelector("main").textContent.includes("<x-injected>") || !!document.querySelector("[value*='<x-injected>']")`) {
		v.t.Errorf("%s does not show the markup", v.tab.Path())
	}
	v.tab.CheckAccessible()
	// Dialogs that differ only in the id at the end of theirs are of one kind.
	kinds := browser.Eval[map[string]string](v.tab, `Object.fromEntries([...document.querySelectorAll(".dialog, .popover")].reverse()
		.map((panel) => [location.pathname.replace(/\/[^/]*\d.*/, "") + "#" + panel.id.replace(/-[a-f]*\d.*/, ""), panel.id]))`)
	for kind, id := range kinds {
		if !v.seen[kind] {
			v.seen[kind] = true
			v.tab.CheckPopover(id)
		}
	}
}
