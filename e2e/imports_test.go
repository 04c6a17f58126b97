package e2e_test

import (
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

// In Windows-1252, with a title, an id that no alias knows, dates that could be either way round, and a bad row.
const messyFile = "Kundenliste, Fr\xfchjahr\r\n\r\nKunde;Vorname;Name;Geburtstag;Notiz;Passwort\r\n" +
	"007;J\xf8rgen;S\xf8rensen;03.04.1990;<script>alert(1)</script>;hunter2\r\n" +
	"008;Zo\xeb;Berg;05.06.1985;;\r\n" +
	"009;Amir;Haddad;bald;;\r\n;;;;;\r\n"

func TestImportingAMessyFileWithACorrectedMapping(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.StartWorkers()
	tab := browser.As(t, site, models.RoleManager)
	tab.Visit("/w/acme/imports")
	tab.Follow("text=Import a file")
	tab.Allow("400")
	tab.Attach("#import-file", "empty.csv", nil)
	tab.WaitText("The file is empty.")
	tab.CheckAccessible()

	tab.Attach("#import-file", "Kunden.csv", []byte(messyFile))
	tab.WaitText("No column identifies a user")
	tab.WaitText("Sørensen")
	tab.Choose("#target-0", "/external_id")
	tab.Allow("422")
	tab.Follow("text=Dry run")
	tab.WaitText("could be day first or month first")
	tab.Choose("#field-date_order", "dmy")
	tab.Follow("text=Dry run")
	tab.WaitText("Dry run of 3 rows")
	tab.CheckAccessible()

	tab.Follow("text=Import now")
	tab.WaitText("Completed with rejections")
	user := site.User("007")
	testenv.Equal(t, []string{user.GivenName, user.FamilyName, user.Birthdate, string(user.CustomAttributes)},
		[]string{"Jørgen", "Sørensen", "1990-04-03", `{"Notiz":"<script>alert(1)</script>"}`})
	if _, rows := tab.Download(func() { tab.Click("text=Download") }); !strings.HasSuffix(string(rows), ",009,Amir,Haddad,bald,,\r\n") {
		t.Errorf("the rejected rows are %q", rows)
	}
	tab.Visit("/w/acme/imports")
	tab.WaitText("2 created, 1 rejected")
}
