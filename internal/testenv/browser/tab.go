package browser

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

// patience only ends a step that hangs.
const patience = time.Minute

// Tab is a browser window with cookies of its own, 1280 px wide, in the light theme and in UTC.
type Tab struct {
	t    testing.TB
	ctx  context.Context
	site string
	// keepsAxe is set once each new page is given axe-core.
	keepsAxe bool

	mu       sync.Mutex
	problems []string
	allowed  []string
}

// Open opens a tab on a site's URL, for as long as the test runs.
func Open(t testing.TB, siteURL string) *Tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(acquire(t), chromedp.WithNewBrowserContext())
	tab := &Tab{t: t, ctx: ctx, site: siteURL}
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			tab.note(message)
		}
	})
	t.Cleanup(func() {
		closeTab()
		listening.Wait()
		for _, problem := range tab.problems {
			t.Errorf("the browser's console says: %s", problem)
		}
	})
	tab.resize(desktop)
	tab.setTheme("light")
	tab.SetTimeZone("UTC")
	return tab
}

// As opens a tab that is signed in as a new operator with that role in Acme. It shows no page yet.
func As(t testing.TB, site *console.Site, role models.Role) *Tab {
	t.Helper()
	tab := Open(t, site.URL)
	for _, cookie := range site.As(role).Cookies() {
		Call(tab, network.SetCookie, network.SetCookieParams{Name: cookie.Name, Value: cookie.Value, URL: site.URL, Path: "/"})
	}
	return tab
}

// SignIn goes through the login page.
func (tab *Tab) SignIn(email, password string) {
	tab.t.Helper()
	tab.Visit("/login")
	tab.Fill("[name=email]", email)
	tab.Fill("[name=password]", password)
	tab.Follow("text=Sign in")
}

func (tab *Tab) note(message chromedp.ConsoleMessage) {
	if message.Type != chromedp.ConsoleError && message.Type != chromedp.ConsoleException {
		return
	}
	// Chromium reports each refusal as an error, though a refused form is the console working.
	if strings.Contains(message.Text, "responded with a status of 4") && !strings.Contains(message.URL, "/static/") {
		return
	}
	tab.mu.Lock()
	defer tab.mu.Unlock()
	for _, text := range tab.allowed {
		if strings.Contains(message.Text, text) {
			return
		}
	}
	tab.problems = append(tab.problems, message.Text+" ("+message.URL+")")
}

// Allow lets console errors with that text pass from now on, for a test that causes them.
func (tab *Tab) Allow(text string) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	tab.allowed = append(tab.allowed, text)
}

// DisableJavaScript holds for the pages that load from now on.
func (tab *Tab) DisableJavaScript() {
	tab.t.Helper()
	Call(tab, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
}

// SetTimeZone takes a name such as Asia/Tokyo.
func (tab *Tab) SetTimeZone(name string) {
	tab.t.Helper()
	Call(tab, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: name})
}

// Run runs any chromedp action, and ends the test if it fails.
func Run[T any](tab *Tab, action chromedp.Action[T]) T {
	tab.t.Helper()
	result, err := try(tab, action)
	testenv.OK(tab.t, err)
	return result
}

// Call sends any command of the DevTools protocol.
func Call[P, R any](tab *Tab, command cdp.Command[P, R], params P) R {
	tab.t.Helper()
	return Run(tab, func(ctx context.Context, target *chromedp.Target) (R, error) {
		return cdp.Call(ctx, target, command, params)
	})
}

// Eval returns the value of a JavaScript expression, awaited if it is a promise.
func Eval[T any](tab *Tab, expression string) T {
	tab.t.Helper()
	return Run(tab, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

func try[T any](tab *Tab, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}
