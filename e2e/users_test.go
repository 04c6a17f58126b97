package e2e_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"userdesk/internal/demo"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

const searchBox = "input[type=search]"

func TestFilteredListSurvivesBackForwardAndReload(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(
		`{"external_id":"1","name":"Inés Díaz","address":{"country":"ES"}}`,
		`{"external_id":"2","name":"Raúl Díaz","address":{"country":"MX"}}`,
		`{"external_id":"3","name":"John Wick","address":{"country":"ES"}}`,
	)
	tab := browser.As(t, site, models.RoleAgent)
	shows := func(search, names string) {
		t.Helper()
		tab.WaitUntil(fmt.Sprintf(`[...document.querySelectorAll(".user-label a")].map((a) => a.textContent).join() === %q &&
			document.querySelector(%q).value === %q`, names, searchBox, search))
	}
	tab.Visit("/w/acme/users")
	tab.WaitFor(searchBox + ":focus")
	tab.Focus(".nav-link")
	tab.Press("/")
	tab.WaitFor(searchBox + ":focus")
	tab.Fill(searchBox, "diaz")
	shows("diaz", "Raúl Díaz,Inés Díaz")

	tab.Click("text=Filter")
	tab.Choose("#filter-field", "/created_at")
	tab.WaitFor("#field-value[type=date]")
	tab.Choose("#filter-field", "/address/country")
	tab.WaitFor("#field-value[type=text]")
	tab.Fill("#field-value", "ES")
	tab.Follow("text=Add filter")
	shows("diaz", "Inés Díaz")
	tab.Follow(".user-label a")

	tab.Back()
	shows("diaz", "Inés Díaz")
	tab.Back()
	shows("diaz", "Raúl Díaz,Inés Díaz")
	tab.Forward()
	shows("diaz", "Inés Díaz")
	tab.Fill(searchBox, "wcik")
	tab.WaitText("Did you mean")
	tab.CheckAccessible()
	tab.Follow("text=wick")
	tab.Reload()
	shows("wick", "John Wick")
	tab.WaitText("Country is ES")
}

func TestSignInThatExpiresWhileTypingLeadsBack(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.Write(`{"external_id":"1","name":"Inés Díaz"}`, `{"external_id":"2","name":"John Wick"}`)
	agent := site.AddOperator(site.Acme, models.RoleAgent)
	tab := browser.Open(t, site.URL)
	tab.Allow("401")
	tab.SignIn(agent.Email, console.Password)
	tab.Visit("/w/acme/users")
	tab.Fill(searchBox, "wi")
	tab.WaitNoText("Inés")

	site.Advance(30 * 24 * time.Hour)
	tab.Loading(func() { tab.Press("c") })
	tab.Fill("#field-email", agent.Email)
	tab.Fill("#field-password", console.Password)
	tab.Loading(func() { tab.Press(kb.Enter) })
	tab.WaitText("John Wick")
	testenv.Equal(t, strings.HasPrefix(tab.Path(), "/w/acme/users?q=wi"), true)
}

func TestSelectionAndOverview(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	_, err := demo.People{Until: site.Now(), MailSuffix: ".example"}.Seed(t.Context(), site.Users, site.Caller, 70, func(int) {})
	testenv.OK(t, err)
	tab := browser.As(t, site, models.RoleAgent)
	tab.Visit("/w/acme/")
	tab.Fill(searchBox, "cus_")
	tab.Loading(func() { tab.Press(kb.Enter) })
	tab.WaitNoText("50+ users")

	tab.Click("[data-select-all]")
	tab.WaitText("50 selected")
	tab.Click("[name=sub]")
	tab.WaitText("49 selected")
	tab.Follow("text=Erase…")
	tab.WaitText("49")
	testenv.Equal(t, strings.Count(tab.Path(), "sub="), 49)
}

func TestHundredsOfAttributesAndGrants(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	user := site.AddUser(awkwardRecord(t, 300, 500))
	tab := browser.As(t, site, models.RoleAgent)
	tab.Visit("/w/acme/users/" + user.Sub)
	tab.Fill("#grants [data-finds]", "PLAN-123 active")
	testenv.Equal(t, []string{tab.Text("#grants [role=status]"), tab.Text("#grants tbody bdi")}, []string{"1 of 500", "plan-123"})
	tab.CheckFitsPhone()
	tab.Fill("#attributes [data-finds]", "_298")
	testenv.Equal(t, tab.Text("#attributes dt"), "attribute_298")
	tab.Fill("#attributes [data-finds]", "")
	tab.WaitText("288 more")
	tab.Follow("text=Erase")
	tab.WaitText("500")
	tab.CheckFitsPhone()
	tab.Visit("/w/acme/exports/new")
	tab.CheckFitsPhone()

	tab.Visit("/w/acme/users")
	tab.Click("text=Columns")
	tab.Fill("[data-finds]", "_298")
	tab.Press(kb.Enter + kb.Tab + " ")
	tab.Follow("text=Show these columns")
	tab.WaitText("שלום עולם")
	testenv.Equal(t, strings.Contains(tab.Text("thead"), "Email"), true)
}
