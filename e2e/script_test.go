package e2e_test

import (
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestHTMXFailuresLeaveThePageUsable(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	operator := site.AddOperator(site.Acme, models.RoleManager)
	tab := browser.Open(t, site.URL)
	tab.SignIn(operator.Email, console.Password)
	const page = "/w/acme/audit?actor=command"
	tab.Visit(page)
	ask := func(path string) {
		browser.Run(tab, chromedp.Evaluate[chromedp.Void](`void htmx.ajax("GET", "`+path+`", "#main")`))
	}

	ask("/w/acme/settings/general")
	tab.WaitText("This needs the admin role")
	testenv.Equal(t, tab.Text("h1"), "Audit log")

	tab.Allow("htmx:error")
	tab.Allow("Failed to load")
	browser.Call(tab, network.SetBlockedURLs, network.SetBlockedURLsParams{URLPatterns: []*network.BlockPattern{{URLPattern: site.URL + "/account", Block: true}}})
	ask("/account")
	tab.WaitText("Userdesk cannot be reached.")
	tab.Click("text=Dismiss")
	tab.WaitNoText("Userdesk cannot be reached.")

	site.Advance(2 * time.Hour)
	tab.Loading(func() { ask("/w/acme/audit") })
	tab.Fill("[name=email]", operator.Email)
	tab.Fill("[name=password]", console.Password)
	tab.Follow("text=Sign in")
	testenv.Equal(t, tab.Path(), page)
}

func TestADoubleClickSendsAFormOnce(t *testing.T) {
	t.Parallel()
	tab := browser.As(t, console.Start(t), models.RoleViewer)
	tab.Visit("/account")
	// The listener on the window comes last: it counts what would be sent, and sends nothing.
	testenv.Equal(t, browser.Eval[int](tab, `{
		let sent = 0;
		addEventListener("submit", (event) => {
			sent += !event.defaultPrevented;
			event.preventDefault();
		});
		const button = document.querySelector("main form button");
		button.click();
		button.click();
		sent;
	}`), 1)
}

func TestADialogHoldsTheFocusAndGivesItBack(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	_, err := site.Privacy.Open(t.Context(), site.Caller, "ada@example.com", privacy.Opening{Type: models.RequestErasure})
	testenv.OK(t, err)
	tab := browser.As(t, site, models.RoleAgent)
	tab.Visit("/w/acme/requests/1")
	tab.Click("text=More")
	tab.Click("text=Refuse")
	tab.WaitFor("[aria-modal=true] [name=ground]:focus")
	tab.Press(kb.Tab, chromedp.ModifierShift)
	testenv.Equal(t, tab.Text(":focus"), "Refuse request")
	tab.Press("/" + strings.Repeat(kb.Tab, 2))
	tab.WaitFor(":popover-open [name=note]:focus")
	tab.Press(kb.Escape)
	tab.WaitFor(".menu [popovertarget=request-refuse]:focus")
	tab.Press(kb.Escape)
	tab.WaitFor("[popovertarget=request-more]:focus")

	tab.Click("text=Cancel request")
	tab.WaitFor(":popover-open [popovertargetaction=hide]:focus")
	tab.Press(kb.Enter)
	tab.WaitFor(".page-header [popovertarget=request-cancel]:focus")
}
