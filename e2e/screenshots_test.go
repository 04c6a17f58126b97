//go:build screenshots

package e2e_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"userdesk/internal/demo"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
)

const messyCustomers = "Kundennummer;E-Mail;Vorname;Nachname;Geburtsdatum;PLZ;Treuepunkte\n" +
	"00101;jana.weiss@web.example;Jana;Weiß;24.03.1988;01067;120\n00102;joerg.koehler@gmx.example;Jörg;Köhler;02.11.1975;04109;45\n"

// TestRemakeScreenshots takes the pictures in the docs from the demo, as "make screenshots".
func TestRemakeScreenshots(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	signIns, err := demo.Prepare(t.Context(), site.App.App, 10_000)
	testenv.OK(t, err)
	site.StartWorkers()
	tab := browser.Open(t, site.URL)
	tab.SignIn(signIns[1].Email, signIns[1].Password)
	save := func(name string) {
		t.Helper()
		browser.Eval[bool](tab, "document.activeElement.blur(), scrollTo(0, 0), true")
		testenv.OK(t, os.WriteFile(filepath.Join("..", "docs", "images", name+".png"), browser.Run(tab, chromedp.CaptureScreenshot()), 0o600))
	}

	tab.Visit("/w/demo/")
	save("overview")
	tab.Visit("/w/demo/users?q=diaz&f=/grants/expiry_state|is|active")
	save("users")
	tab.Follow(".user-label a")
	save("profile")
	tab.Follow("text=Erase")
	save("erase")
	tab.Visit("/w/demo/requests/1")
	save("request")
	tab.Visit("/w/demo/exports/new?q=diaz")
	save("export")
	tab.Visit("/w/demo/imports/new")
	tab.Attach("#import-file", "Kunden.csv", []byte(messyCustomers))
	tab.WaitText("Dry run")
	save("import")
}
