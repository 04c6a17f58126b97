package e2e_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func exportSite(t *testing.T) *console.Site {
	site := console.Start(t)
	site.Write(`{"external_id":"00123","email":"ines@example.com","name":"<script>alert(1)</script>","address":{"locality":"Málaga"},"custom_attributes":{"plan":"=pro"}}`,
		`{"external_id":"00124","email":"wei@example.org","name":"张伟"}`)
	return site
}

// tabTo presses Tab until the focus is on an element, as someone with no mouse would.
func tabTo(t *testing.T, tab *browser.Tab, selector string) {
	t.Helper()
	for range 60 {
		if browser.Eval[bool](tab, fmt.Sprintf("document.activeElement.matches(%q)", selector)) {
			return
		}
		tab.Press(kb.Tab)
	}
	t.Fatalf("Tab does not reach %s", selector)
}

func TestExportByKeyboardAlone(t *testing.T) {
	t.Parallel()
	site := exportSite(t)
	tab := browser.As(t, site, models.RoleAgent)
	tab.Visit("/w/acme/exports/new?sort=/email")
	tabTo(t, tab, "[value=clear]")
	tab.Press(kb.Enter)
	tab.WaitText("Every field")
	tab.Press("/email" + kb.Enter + "plan" + kb.Enter + "city" + kb.ArrowDown + " ")

	// Tab selects a box's text, so typing replaces it.
	tabTo(t, tab, "[aria-label='Name of the column for plan']")
	tab.Press("email")
	tab.WaitText("Two columns are named")
	tab.Press(strings.Repeat(kb.Backspace, len("email")) + "Plan, current")
	tab.Press(kb.ArrowUp, chromedp.ModifierAlt)
	tabTo(t, tab, "[aria-label='Move up: City']")
	tab.Press(kb.Enter)
	tab.WaitUntil(`document.querySelector("#export-preview thead")?.textContent === "Plan, currentaddress.localityemail"`)

	tab.Reload()
	tabTo(t, tab, "[name=format]")
	tab.Press(kb.ArrowDown + kb.Tab + kb.ArrowDown + kb.Tab)
	tab.Loading(func() { tab.Press(kb.Enter) })
	tab.WaitText("Queued")
	site.StartWorkers()
	tab.WaitText("Ready")
	tab.CheckAccessible()
	tabTo(t, tab, "[action$=download] button")
	_, content := tab.Download(func() { tab.Press(kb.Enter) })
	testenv.Equal(t, string(content), "\uFEFFPlan, current;address.locality;email\r\n'=pro;Málaga;ines@example.com\r\n;;wei@example.org\r\n")
	tab.Follow("text=Export 1")
	tab.CheckAccessible()
}

func TestExportWithoutJavaScript(t *testing.T) {
	t.Parallel()
	site := exportSite(t)
	site.StartWorkers()
	tab := browser.As(t, site, models.RoleAgent)
	tab.DisableJavaScript()
	tab.Visit("/w/acme/exports/new?q=ines")
	tab.WaitText("<script>alert(1)</script>")
	tab.Follow("text=Remove all")
	tab.Click("[name=pick][value='/external_id']")
	tab.Click("[name=pick][value='/email']")
	tab.Follow("text=Update")
	tab.Follow("[aria-label='Move up: Email']")
	tab.Fill("[name=name]", "Tickets")
	tab.Follow("text=Save template")
	tab.Follow("text=Run now")
	testenv.Eventually(t, "the export is ready", func() bool {
		tab.Reload()
		return strings.Contains(tab.Text("main"), "Ready")
	})
	_, content := tab.Download(func() { tab.Click("text=Download") })
	testenv.Equal(t, string(content), "email,external_id\nines@example.com,00123\n")
}

func TestExportPickerByMouse(t *testing.T) {
	t.Parallel()
	tab := browser.As(t, exportSite(t), models.RoleAgent)
	tab.Visit("/w/acme/exports/new?format=csv&column=/name&column=/email")
	tab.Fill("#export-find", "statistics")
	tab.Click("[value='group:Statistics']")
	tab.Click("[aria-label='Remove: Email']")
	browser.Eval[bool](tab, `["dragstart", "dragover", "dragend"].map((type, step) => {
		const target = [...document.querySelectorAll("#export-columns .export-grip")].at(step ? 0 : -1);
		return target.dispatchEvent(new DragEvent(type, {bubbles: true, dataTransfer: new DataTransfer()}));
	}).length > 0`)
	tab.WaitUntil(`document.querySelector("#export-preview thead")?.textContent === "statistics.sessionsnamestatistics.orders"`)
	tab.Fill("[name=name]", "Totals")
	tab.Follow("text=Save template")
	tab.WaitText("3 columns")
}
