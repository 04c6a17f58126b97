package e2e_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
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
	routes, seen := web.New(testenv.New(t).App).Routes(), &sync.Map{}
	t.Cleanup(func() {
		if t.Failed() {
			return // A tour that ended early has missed pages.
		}
		for _, route := range routes {
			isPage := route.Method == http.MethodGet && route.Guard.Kind != web.GuardKey && !slices.Contains(notPages, route.Path)
			if _, visited := seen.Load(route.Path); isPage && !visited {
				t.Errorf("%s is not visited: add it to a tour, or to notPages", route.Path)
			}
		}
	})
	for name, tour := range map[string]func(*visitor){"empty": tourEmpty, "users and requests": tourUsers, "files and settings": tourFiles} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := &awkwardSite{Site: console.Start(t), t: t}
			tour(&visitor{t: t, site: site, tab: browser.Open(t, site.URL), seen: seen})
		})
	}
}

const w = "/w/acme/"

func tourEmpty(v *visitor) {
	site, ctx := v.site, v.t.Context()
	setup, err := site.Access.SetupLink(ctx)
	testenv.OK(v.t, err)
	v.plain(setup, "/login")
	owner := site.AddOwner()
	invitation, err := site.Access.Invite(ctx, site.Caller, strings.Repeat("w", 60)+"@example.com", models.RoleAgent)
	testenv.OK(v.t, err)
	reset, err := site.Access.Recover(ctx, site.AddOperator(site.Acme, models.RoleAgent).Email)
	testenv.OK(v.t, err)
	v.plain(invitation, reset, "/login/code", "/login")

	v.tab.SignIn(owner.Email, console.Password)
	v.plain(
		w, "/workspaces", "/account", "/account/second-factor", w+"requests/new", w+"requests/suppression", w+"imports/new",
		w+"settings/general", w+"settings/notice", w+"settings/api", w+"settings/keys/new",
		w+"settings/systems/new?kind=notifications", w+"settings/systems/new?kind=webhook", w+"settings/systems/new?kind=postgres-target",
	)
}

func tourUsers(v *visitor) {
	v.site.addUsers()
	v.site.addRequests()
	v.tab.SignIn(v.site.AddOwner().Email, console.Password)
	held, free, attribute := w+"users/"+v.site.held.Sub, w+"users/"+v.site.free.Sub, url.QueryEscape(fields.Attributes.Member(markup))
	v.withMarkup(
		w+"users?q=injected&col=/roles&col=/grants&col="+attribute, free, free+"/erase", free+"/hold", free+"/restriction",
		held+"/revealed", held+"/edit?field=/name", held+"/edit?field="+attribute,
		w+"requests", w+"requests?with=1", w+"requests/1", w+"requests/3", w+"requests/holds", w+"requests/new?sub="+v.site.free.Sub,
		w+"requests/4", w+"requests/4/steps/1/skip", w+"requests/4/steps/2/task",
		w+"settings/systems", w+"settings/systems/2", w+"settings/systems/3/edit",
	)
	v.plain(w, w+"requests/2", w+"requests/2/receipt")
	v.tab.Visit(w + "settings/systems/1/edit")
	v.tab.Follow("text=Test and preview")
	v.check(true)

	// A viewer sees the same text through the mask.
	v.tab.SignIn(v.site.AddOperator(v.site.Acme, models.RoleViewer).Email, console.Password)
	v.withMarkup(held, w+"requests/1")
}

func tourFiles(v *visitor) {
	v.site.addUsers()
	v.site.addExports()
	v.site.addImports()
	v.tab.SignIn(v.site.AddOwner().Email, console.Password)
	v.site.addMemberAndKey()
	v.withMarkup(
		w+"exports", w+"exports/1", w+"exports/templates", w+"exports/new?template=1",
		w+"imports", w+"imports/1", w+"imports/2", w+"imports/3", w+"imports/4",
		w+"audit", w+"settings/members", w+"settings/keys", "/operators", "/audit",
	)
}

// visitor checks pages, and notes the routes and the dialogs that it has seen.
type visitor struct {
	t    *testing.T
	site *awkwardSite
	tab  *browser.Tab
	seen *sync.Map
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
	for _, route := range v.site.Server.Routes() {
		if route.Method == http.MethodGet && fiber.RoutePatternMatch(strings.TrimSuffix(path, "/"), route.Path) {
			v.seen.Store(route.Path, true)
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
		if _, checked := v.seen.LoadOrStore(kind, true); !checked {
			v.tab.CheckPopover(id)
		}
	}
}
