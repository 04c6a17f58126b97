package importer_test

import (
	"strings"
	"testing"

	"userdesk/internal/importer"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestAnInvalidRowOfAnErasedPersonIsNotStored(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(`{"external_id":"erased","email":"noor@example.com"}`)
	erase(t, a, "erased")
	for file, suppressed := range map[string]int64{
		"id,dob,email\nerased,Noor,\n,Noor,NOOR@example.com\n,Noor,Berg,noor@example.com\nother,soon,\n": 3,
		"{\"id\":\"other\",\"dob\":\"soon\"}\n{\"id\":\"erased\",\"name\":\"Noor\n":                      1,
	} {
		imp := run(t, a, file, models.ImportWrite)
		expectCounts(t, imp, models.ImportCounts{Suppressed: suppressed, Rejected: 1})
		testenv.Equal(t, strings.Contains(rejectedRows(t, a, imp.ID), "Noor"), false)
	}
}

func TestADoubtfulReadingIsWarnedOf(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	for file, want := range map[string]string{
		"external_id,id\n2,1\n,2\n":        "Rows with no “external_id” take their external id from “id”",
		"external_id,id\n2,1\n3,\n":        "",
		"id,dob\n1,24-01-15\n2,23-11-05\n": "could have the year first",
		"id,dob\n1,24-01-15\n2,23-11-85\n": "",
	} {
		got := strings.Join(run(t, a, file, models.ImportDryRun).Warnings, " ")
		if !strings.Contains(got, want) || (want == "" && got != "") {
			t.Errorf("%q warns %q, want %q", file, got, want)
		}
	}
}

func TestAnExportOfNobodyImports(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	for _, name := range []string{"users.ndjson", "USERS.JSONL"} {
		imp, err := a.Imports.ImportNow(t.Context(), a.Caller, importer.Upload{Name: name, Content: strings.NewReader(""), Mode: models.ImportWrite}, importer.Observer{})
		testenv.OK(t, err)
		expectCounts(t, imp, models.ImportCounts{})
	}
}
