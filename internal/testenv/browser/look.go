package browser

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"userdesk/internal/testenv"
)

//go:embed axe/axe.min.js
var axeSource string

const wholePage = "document.documentElement"

var picturesTaken atomic.Int64

type screen struct{ width, height int64 }

var (
	desktop = screen{1280, 800}
	phone   = screen{390, 844}
)

func (tab *Tab) resize(to screen) {
	tab.t.Helper()
	Run(tab, chromedp.EmulateViewport(to.width, to.height))
}

func (tab *Tab) setTheme(theme string) {
	tab.t.Helper()
	Call(tab, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: theme}, {Name: "prefers-reduced-motion", Value: "reduce"},
	}})
}

// UsePhone makes the window 390 px wide.
func (tab *Tab) UsePhone() { tab.resize(phone) }

// CheckAccessible fails the test for each violation that axe-core finds on the page as it stands, in
// either theme, and if the page scrolls sideways at 390 px. It needs JavaScript, and leaves the window wide.
// If the environment variable SCREENSHOTS names a folder, it also saves pictures of the page there.
func (tab *Tab) CheckAccessible() {
	tab.t.Helper()
	tab.check(wholePage)
}

// CheckPopover opens the dialog or popover with that id, checks it alone as CheckAccessible would, and closes it.
func (tab *Tab) CheckPopover(id string) {
	tab.t.Helper()
	panel := "document.getElementById(" + quote(id) + ")"
	Run(tab, chromedp.Evaluate[chromedp.Void](panel+".showPopover({source: document.querySelector("+quote("[popovertarget='"+id+"']")+")})"))
	tab.check(panel)
	Run(tab, chromedp.Evaluate[chromedp.Void](panel+".hidePopover()"))
}

// check takes a JavaScript expression for the element to check.
func (tab *Tab) check(element string) {
	tab.t.Helper()
	tab.WaitUntil("document.body")
	tab.loadAxe()
	// Only colours differ between the themes.
	for _, pass := range [][2]string{
		{"dark", `runOnly: ["color-contrast", "link-in-text-block"]`},
		{"light", `rules: {"target-size": {enabled: true}}`},
	} {
		tab.setTheme(pass[0])
		for _, violation := range Eval[[]string](tab, `axe.run(`+element+`, {preload: false, selectors: false, resultTypes: ["violations"], `+pass[1]+`})
			.then((result) => result.violations.flatMap((rule) => rule.nodes.map((node) => rule.id + ": " + node.html + "\n" + node.failureSummary)))`) {
			tab.t.Errorf("%s, %s theme: %s", tab.Path(), pass[0], violation)
		}
	}
	tab.checkWidth(element)
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		tab.Screenshots(folder, fmt.Sprintf("%s-%02d", filepath.Base(tab.t.Name()), picturesTaken.Add(1)))
	}
}

// loadAxe sends the source only once a tab, as it is large.
func (tab *Tab) loadAxe() {
	tab.t.Helper()
	if !tab.keepsAxe {
		tab.keepsAxe = true
		loader := "window.loadAxe = function () {" + axeSource + "\n}"
		Call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: loader, RunImmediately: new(true)})
	}
	Run(tab, chromedp.Evaluate[chromedp.Void]("void (window.axe ?? loadAxe())"))
}

// CheckFitsPhone fails the test if the page scrolls sideways at 390 px.
func (tab *Tab) CheckFitsPhone() {
	tab.t.Helper()
	tab.checkWidth(wholePage)
}

func (tab *Tab) checkWidth(element string) {
	tab.t.Helper()
	tab.resize(phone)
	if extra := Eval[int](tab, element+".scrollWidth - "+element+".clientWidth"); extra > 0 {
		tab.t.Errorf("%s: %s scrolls sideways by %d px on a phone", tab.Path(), element, extra)
	}
	tab.resize(desktop)
}

// Screenshots saves the whole page as NAME-light.png, NAME-dark.png and NAME-phone.png in a folder.
func (tab *Tab) Screenshots(folder, name string) {
	tab.t.Helper()
	testenv.OK(tab.t, os.MkdirAll(folder, 0o750))
	for _, look := range []struct {
		name, theme string
		screen      screen
	}{{"phone", "light", phone}, {"dark", "dark", desktop}, {"light", "light", desktop}} {
		tab.setTheme(look.theme)
		tab.resize(look.screen)
		picture := Run(tab, chromedp.FullScreenshot(100))
		testenv.OK(tab.t, os.WriteFile(filepath.Join(folder, name+"-"+look.name+".png"), picture, 0o600))
	}
}
