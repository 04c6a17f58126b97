package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

func TestImportSavesRejectedRowsAndExitsWithThree(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	sh, rejected := shellOn(t, a), filepath.Join(t.TempDir(), "rejected.csv")
	got := sh.pipe("Kunde;Geburtstag;Passwort\n7;03.04.1990;x\n8;\x1b[2J;y\n",
		"import", "-", "--workspace", "acme", "--json", "--map", "Kunde=/external_id", "--date-order", "dmy", "--rejected", rejected)

	testenv.Equal(t, got.Code, exitRejectedRows)
	testenv.Equal(t, got.Stdout, `{"id":1,"rows":2,"created":1,"updated":0,"unchanged":0,"suppressed":0,"rejected":1,"dry_run":false,"format":"csv","source":"",`+
		`"dropped":["Passwort"],"warnings":[],"mapping":{"Geburtstag":"/birthdate","Kunde":"/external_id","Passwort":""}}`+"\n")
	if !strings.Contains(got.Stderr, "Rejected line 3: Column “Geburtstag”") || strings.Contains(got.Stderr, "\x1b") {
		t.Errorf("standard error: %q", got.Stderr)
	}
	testenv.Equal(t, a.User("7").Birthdate, "1990-04-03")

	rows, err := os.ReadFile(rejected)
	testenv.OK(t, err)
	testenv.OK(t, os.WriteFile(rejected, []byte(strings.ReplaceAll(string(rows), "\x1b[2J", "1985-06-05")), 0o600))
	testenv.Equal(t, sh.ok("import", rejected, "--workspace", "acme", "--map", "Kunde=/external_id", "--dry-run"),
		"import_line    (left out)\nimport_reason  (left out)\nKunde          /external_id\nGeburtstag     /birthdate\nPasswort       (secret, dropped)\n\n"+
			"Dry run, so nothing was written. 1 row: 1 created, 0 updated, 0 unchanged, 0 suppressed, 0 rejected.\n")
}

func TestImportTellsWrongCallsFromFailures(t *testing.T) {
	t.Parallel()
	sh, file := shellOn(t, testenv.New(t)), filepath.Join(t.TempDir(), "users.csv")
	sh.fails(exitWrongCall, "is not a mapping", "import", file, "--workspace", "acme", "--map", "Kunde")
	sh.fails(exitWrongCall, "dmy", "import", file, "--workspace", "acme", "--date-order", "ymd")
	sh.fails(exitFailure, "no such file", "import", file, "--workspace", "acme")
	testenv.OK(t, os.WriteFile(file, []byte("Kunde,Ort\n7,Oslo\n"), 0o600))
	sh.fails(exitFailure, "--map 'Kunde=/external_id'", "import", file, "--workspace", "acme")
}
