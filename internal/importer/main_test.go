package importer_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"userdesk/internal/importer"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func upload(content string, mode models.ImportMode) importer.Upload {
	return importer.Upload{Name: "users.csv", Content: strings.NewReader(content), Mode: mode}
}

func run(t *testing.T, a *testenv.App, content string, mode models.ImportMode) *importer.Import {
	t.Helper()
	imp, err := a.Imports.ImportNow(t.Context(), a.Caller, upload(content, mode), importer.Observer{})
	testenv.OK(t, err)
	return imp
}

func expectCounts(t *testing.T, imp *importer.Import, want models.ImportCounts) {
	t.Helper()
	if imp.Status != models.ImportCompleted {
		t.Fatalf("the import is %s: %s", imp.Status, imp.Failure)
	}
	testenv.Equal(t, imp.Counts, want)
}

func get(t *testing.T, a *testenv.App, id int64) *importer.Import {
	t.Helper()
	imp, err := a.Imports.Get(t.Context(), a.Acme, id)
	testenv.OK(t, err)
	return imp
}

func count(t *testing.T, a *testenv.App, from string) (n int64) {
	t.Helper()
	testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT count(*) FROM "+from).Scan(&n).Error)
	return n
}

func storedUploads(t *testing.T, a *testenv.App) (n int) {
	t.Helper()
	for _, err := range a.Blobs.List(t.Context(), "imports/") {
		testenv.OK(t, err)
		n++
	}
	return n
}

func rejectedRows(t *testing.T, a *testenv.App, id int64) string {
	t.Helper()
	download, err := a.Imports.RejectedRows(t.Context(), a.Caller, id)
	testenv.OK(t, err)
	content, err := io.ReadAll(download.Content)
	testenv.OK(t, err)
	return string(content)
}

// people is a file of n rows, of which every 500th has a broken email.
func people(n int) string {
	var file strings.Builder
	file.WriteString("id,email\n")
	for i := 1; i <= n; i++ {
		if i%500 == 0 {
			fmt.Fprintf(&file, "%d,broken\n", i)
		} else {
			fmt.Fprintf(&file, "%d,person%d@example.com\n", i, i)
		}
	}
	return file.String()
}
