package browser

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	devtools "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"userdesk/internal/testenv"
)

// finder gives the first visible element for a selector: CSS, or "text=" and the whole text of a link, button or label.
// What stands in an open popover comes first, as it lies on top.
const finder = `((selector) => {
	const text = selector.startsWith("text=") && selector.slice(5);
	const found = [...document.querySelectorAll(text ? "a, button, label, summary" : selector)].filter((element) =>
		element.checkVisibility() && (!text || element.textContent.trim().replace(/\s+/g, " ") === text));
	return found.find((element) => element.closest(":popover-open")) ?? found[0];
})`

func quote(text string) string {
	quoted, _ := json.Marshal(text) // Any string can be encoded.
	return string(quoted)
}

func find(selector string) string { return finder + "(" + quote(selector) + ")" }

// WaitUntil waits until a JavaScript expression is truthy, across any loading of pages.
func (tab *Tab) WaitUntil(expression string) {
	tab.t.Helper()
	tab.wait(expression, expression)
}

func (tab *Tab) wait(what, expression string) {
	tab.t.Helper()
	check := chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(` + expression + `)`)
	for deadline := time.Now().Add(patience / 2); ; time.Sleep(20 * time.Millisecond) {
		done, err := try(tab, check)
		if done {
			return
		}
		if time.Now().After(deadline) {
			tab.t.Fatalf("gave up waiting for %s (%v) at %s, which reads:\n%s", what, err, tab.Path(), tab.Text("body"))
		}
	}
}

// WaitFor waits until a selector finds a visible element.
func (tab *Tab) WaitFor(selector string) {
	tab.t.Helper()
	tab.wait(selector, find(selector))
}

// WaitText waits until the page shows a text.
func (tab *Tab) WaitText(text string) {
	tab.t.Helper()
	tab.wait("the text "+quote(text), "document.body.innerText.includes("+quote(text)+")")
}

// WaitNoText waits until the page does not show a text.
func (tab *Tab) WaitNoText(text string) {
	tab.t.Helper()
	tab.wait("the end of the text "+quote(text), "!document.body.innerText.includes("+quote(text)+")")
}

// Visit loads a path or a whole URL.
func (tab *Tab) Visit(path string) {
	tab.t.Helper()
	if strings.HasPrefix(path, "/") {
		path = tab.site + path
	}
	Run(tab, chromedp.Navigate(path))
}

// Path returns the address without its host.
func (tab *Tab) Path() string {
	tab.t.Helper()
	return Eval[string](tab, "location.pathname + location.search")
}

// Text returns what an element shows now, or "" if there is none.
func (tab *Tab) Text(selector string) string {
	tab.t.Helper()
	return Eval[string](tab, find(selector)+`?.innerText ?? ""`)
}

// Click clicks with the mouse. Where that loads a page, use Follow.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	tab.WaitFor(selector)
	point := Eval[[2]float64](tab, `((element) => {
		element.scrollIntoView({block: "nearest", inline: "nearest"});
		const box = element.getClientRects()[0];
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(`+find(selector)+`)`)
	Run(tab, chromedp.MouseClickXY(point[0], point[1]))
}

// Follow clicks, and waits for the page that this loads.
func (tab *Tab) Follow(selector string) {
	tab.t.Helper()
	tab.WaitFor(selector)
	tab.Loading(func() { tab.Click(selector) })
}

// Loading runs act, and waits until another page has loaded.
func (tab *Tab) Loading(act func()) {
	tab.t.Helper()
	Eval[bool](tab, "window.leftByTest = true")
	act()
	tab.wait("another page", "!window.leftByTest")
}

// Back is the browser's button. Follow it with a wait for what the page should show.
func (tab *Tab) Back() { tab.travel(-1) }

// Forward undoes Back.
func (tab *Tab) Forward() { tab.travel(1) }

// travel leaves after the script has answered, as a script on a page that has gone is an error.
func (tab *Tab) travel(steps int) {
	Run(tab, chromedp.Evaluate[chromedp.Void](fmt.Sprintf("void setTimeout(() => history.go(%d))", steps)))
}

// Reload loads the page again.
func (tab *Tab) Reload() { Run(tab, chromedp.Reload()) }

// Focus moves the keyboard's focus to an element.
func (tab *Tab) Focus(selector string) {
	tab.t.Helper()
	tab.WaitFor(selector)
	Run(tab, chromedp.Evaluate[chromedp.Void](find(selector)+".focus()"))
}

// Fill replaces what a field holds, as a paste would.
func (tab *Tab) Fill(selector, text string) {
	tab.t.Helper()
	tab.Focus(selector)
	Run(tab, chromedp.Evaluate[chromedp.Void]("document.activeElement.select()"))
	if text == "" {
		tab.Press(kb.Backspace)
		return
	}
	Call(tab, input.InsertText, input.InsertTextParams{Text: text})
}

// Press types keys into whatever has the focus: text, or constants of chromedp/kb such as kb.Tab.
func (tab *Tab) Press(keys string, modifiers ...chromedp.Modifier) {
	tab.t.Helper()
	Run(tab, chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

// Choose sets a select, or a date field, to a value.
func (tab *Tab) Choose(selector, value string) {
	tab.t.Helper()
	tab.WaitFor(selector)
	chosen := Eval[string](tab, fmt.Sprintf(`((field) => {
		field.value = %s;
		for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, {bubbles: true}));
		return field.value;
	})(%s)`, quote(value), find(selector)))
	testenv.Equal(tab.t, chosen, value)
}

// Attach chooses a file in a file field, which may be hidden.
func (tab *Tab) Attach(css, name string, content []byte) {
	tab.t.Helper()
	path := filepath.Join(tab.t.TempDir(), name)
	testenv.OK(tab.t, os.WriteFile(path, content, 0o600))
	Run(tab, chromedp.SetUploadFiles(chromedp.CSS(css), []string{path}))
}

// Download runs act, such as a Click, and returns the name and the bytes of the file that the browser saves.
func (tab *Tab) Download(act func()) (name string, content []byte) {
	tab.t.Helper()
	folder := tab.t.TempDir()
	_, err := chromedp.CallBrowser(tab.ctx, devtools.SetDownloadBehavior, devtools.SetDownloadBehaviorParams{
		Behavior: devtools.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
		BrowserContextID: chromedp.FromContext(tab.ctx).BrowserContextID,
	})
	testenv.OK(tab.t, err)
	act()
	testenv.Eventually(tab.t, "the download has ended", func() bool {
		files, err := os.ReadDir(folder)
		testenv.OK(tab.t, err)
		if len(files) == 1 {
			name = files[0].Name()
		}
		return len(files) == 1 && !strings.HasSuffix(name, ".crdownload") && !strings.HasPrefix(name, ".")
	})
	content, err = os.ReadFile(filepath.Join(folder, name))
	testenv.OK(tab.t, err)
	return name, content
}
