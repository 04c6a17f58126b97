package e2e_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

const journeyUsers = `{"external_id":"c-1","email":"ines@example.org","name":"Inés Díaz","grants":[{"entitlement_type":"bundle","entitlement_id":"gold","end_time":"2020-01-01T00:00:00Z"}]}
{"external_id":"c-2","email":"wei@example.com","name":"张伟","address":{"country":"CN"}}
{"external_id":"c-3","email":"jo@example.com","name":"Jo \"Jr\", Wick"}
`

// TestMainJourney goes from an empty workspace to a downloaded export that lacks the person who was erased.
func TestMainJourney(t *testing.T) {
	t.Parallel()
	for name, scripted := range map[string]bool{"with JavaScript": true, "without JavaScript": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := console.Start(t)
			site.StartWorkers()
			tab := browser.Open(t, site.URL)
			await := tab.WaitText
			if !scripted {
				tab.DisableJavaScript()
				await = func(text string) {
					testenv.Eventually(t, "the page says "+text, func() bool {
						tab.Reload()
						return strings.Contains(tab.Text("main"), text)
					})
				}
			}
			tab.SignIn(site.AddOperator(site.Acme, models.RoleManager).Email, console.Password)

			tab.Follow("text=Import users")
			tab.Attach("input[type=file]", "users.ndjson", []byte(journeyUsers))
			if !scripted {
				tab.Follow("text=Upload")
			}
			await("Import 3 rows")
			tab.Follow("text=Import 3 rows")
			await("Completed")

			tab.Follow("text=Users")
			tab.Fill(searchBox, "diaz ines")
			if !scripted {
				tab.Loading(func() { tab.Press(kb.Enter) })
			}
			tab.WaitNoText("张伟")
			tab.Follow(".user-label a")
			testenv.Equal(t, strings.Contains(tab.Text("#grants"), "Expired"), true)
			tab.Click("text=Add a grant")
			tab.Fill("#field-entitlement_id", "silver")
			tab.Follow("text=Add grant")
			testenv.Equal(t, strings.Contains(tab.Text("#grants"), "Active"), true)

			tab.Follow("text=Erase")
			tab.Follow("text=Schedule erasure")
			tab.Click("text=Erase now")
			tab.Fill("#field-confirm", "ines@example.org")
			tab.Follow("text=Erase for good")
			await("Erased, and checked")

			tab.Follow("text=Users")
			tab.Follow("text=Export these 2")
			tab.Click("[name=pick][value='/address/country']")
			tab.Follow("text=Start export")
			await("Ready")
			_, file := tab.Download(func() { tab.Click("[action$=download] button") })
			rows, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
			testenv.OK(t, err)
			cell := func(row int, header string) string { return rows[row][slices.Index(rows[0], header)] }
			testenv.Equal(t, len(rows), 3)
			testenv.Equal(t, []string{cell(1, "name"), cell(2, "name"), cell(2, "email"), cell(2, "address.country")}, []string{`Jo "Jr", Wick`, "张伟", "wei@example.com", "CN"})
		})
	}
}
