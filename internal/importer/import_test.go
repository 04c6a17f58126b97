package importer_test

import (
	"context"
	"errors"
	"io"
	"iter"
	"strings"
	"testing"
	"testing/iotest"

	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func erase(t *testing.T, a *testenv.App, id string) {
	t.Helper()
	request, err := a.Privacy.Open(t.Context(), a.Caller, id, privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	_, err = a.Privacy.Run(t.Context(), a.Acme, request.ID)
	testenv.OK(t, err)
}

func TestEveryRowIsAccountedForAndADryRunSaysTheSame(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(`{"external_id":"same","name":"Zoe"}`, `{"external_id":"changed"}`, `{"external_id":"erased"}`)
	erase(t, a, "erased")
	const file = "id,name\nnew,Kim\nnew,Kimberly\nsame,Zoe\nchanged,Amir\nerased,Noor\n,Nobody\n"
	want := models.ImportCounts{Created: 1, Updated: 2, Unchanged: 1, Suppressed: 1, Rejected: 1}

	expectCounts(t, run(t, a, file, models.ImportDryRun), want)
	testenv.Equal(t, count(t, a, "users"), 2)
	expectCounts(t, run(t, a, file, models.ImportWrite), want)
	first := a.User("new")
	testenv.Equal(t, first.Name, "Kimberly")

	expectCounts(t, run(t, a, file, models.ImportWrite), models.ImportCounts{Unchanged: 4, Suppressed: 1, Rejected: 1})
	testenv.Equal(t, a.User("new"), first)
	testenv.Equal(t, storedUploads(t, a), 0)
}

func TestAFaultOfTheWholeFileWritesNothing(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	for file, reason := range map[string]string{
		people(1200) + "9,\"unclosed\n":        "opens on line 1202",
		"Kunde,Ort\n7,Oslo\n":                  "The columns are “Kunde”, “Ort”",
		"id,dob\n1,1990-01-01\n2,03/04/1990\n": "--date-order",
	} {
		if imp := run(t, a, file, models.ImportWrite); imp.Status != models.ImportFailed || !strings.Contains(imp.Failure, reason) {
			t.Errorf("the import is %s with %q, want %q", imp.Status, imp.Failure, reason)
		}
	}
	testenv.Equal(t, count(t, a, "users"), 0)
	testenv.Equal(t, storedUploads(t, a), 0)
}

func TestAnUploadThatIsRefusedLeavesNothing(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	for reason, refused := range map[string]importer.Upload{
		"limit of 4 GiB":  {Size: importer.MaxFileBytes + 1},
		"empty":           {Content: strings.NewReader("")},
		"read to its end": {Content: io.MultiReader(strings.NewReader("id\n1\n"), iotest.ErrReader(io.ErrUnexpectedEOF))},
		"not an encoding": {Options: importer.Options{Encoding: "klingon"}},
	} {
		refused.Mode = models.ImportWrite
		if _, err := a.Imports.Create(t.Context(), a.Caller, refused); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
	testenv.Equal(t, count(t, a, "imports"), 0)
	testenv.Equal(t, storedUploads(t, a), 0)
}

func TestRejectedRowsCanBeMendedAndImportedAgain(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	const reason = "email must be an address such as name@example.com."
	for file, want := range map[string]string{
		"email;Password;note\nok@example.com;a;\nzoe.example.com;hunter2;\"'=two\r\nlines\"\n": "\uFEFFimport_line,import_reason,email,Password,note\r\n" +
			"3," + reason + ",zoe.example.com,,\"'=two\r\nlines\"\r\n",
		`{"email":"amir.example.com","password":"hunter2","note":"=two\r\nlines"}`: `{"import_line":1,"import_reason":"` + reason + `","email":"amir.example.com","note":"=two\r\nlines"}` + "\n",
	} {
		rejected := rejectedRows(t, a, run(t, a, file, models.ImportWrite).ID)
		testenv.Equal(t, rejected, want)
		expectCounts(t, run(t, a, strings.Replace(rejected, ".example.com", "@example.com", 1), models.ImportWrite), models.ImportCounts{Created: 1})
	}
	testenv.Equal(t, count(t, a, `users WHERE custom_attributes::text = '{"note":"=two\r\nlines"}'`), 2)
}

func TestAnAttendedImportWaitsAtEachStepAndItsMappingIsRemembered(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.StartWorkers()
	settled := func(imp *importer.Import, err error) *importer.Import {
		t.Helper()
		testenv.OK(t, err)
		testenv.Eventually(t, "the import waits or ends", func() bool { return !get(t, a, imp.ID).Active() })
		return get(t, a, imp.ID)
	}
	imp := settled(a.Imports.Create(t.Context(), a.Caller, upload("Kunde;Ort\n7;\xc8esk\xfd Krumlov\n", models.ImportInspect)))
	testenv.Equal(t, imp.Plan.Columns[1].Samples, []string{"Èeský Krumlov"})
	_, err := a.Imports.Start(t.Context(), a.Caller, imp.ID, models.ImportWrite, importer.Options{})
	testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, mapping.FieldMapping)

	options := importer.Options{Encoding: "windows-1250", Mapping: map[string]string{"Kunde": "/external_id"}}
	imp = settled(a.Imports.Start(t.Context(), a.Caller, imp.ID, models.ImportDryRun, options))
	testenv.Equal(t, imp.Status, models.ImportReady)
	testenv.Equal(t, imp.Counts, models.ImportCounts{Created: 1})

	imp = settled(a.Imports.Start(t.Context(), a.Caller, imp.ID, models.ImportWrite, options))
	expectCounts(t, imp, models.ImportCounts{Created: 1})
	testenv.Equal(t, a.User("7").Address.Locality, "Český Krumlov")
	testenv.Equal(t, imp.Plan.Columns[1].Samples, nil)
	_, err = a.Imports.Start(t.Context(), a.Caller, imp.ID, models.ImportWrite, options)
	_ = testenv.Refused(t, err, models.KindConflict)
	_, err = a.Imports.Get(t.Context(), a.AddWorkspace("other"), imp.ID)
	_ = testenv.Refused(t, err, models.KindNotFound)

	next := settled(a.Imports.Create(t.Context(), a.Caller, upload("Kunde;Ort\n8;Brno\n", models.ImportWrite)))
	expectCounts(t, next, models.ImportCounts{Created: 1})
	testenv.Equal(t, next.Remembered, true)
}

func TestAFeedIsAnImportLikeAnyOther(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	feed := func(failure error) importer.Feed {
		return importer.Feed{SystemID: 1, Name: "shop", Open: func(context.Context) ([]string, iter.Seq2[[]mapping.Cell, error], error) {
			return []string{"id", "roles", "password_hash"}, func(yield func([]mapping.Cell, error) bool) {
				_ = yield([]mapping.Cell{{Text: "7"}, {Text: `["a"]`, JSON: true}, {Text: "x"}}, nil) && yield([]mapping.Cell{{}, {Text: "b"}}, failure)
			}, nil
		}}
	}
	imp, err := a.Imports.RunFeed(t.Context(), a.Caller, feed(nil))
	testenv.OK(t, err)
	expectCounts(t, imp, models.ImportCounts{Created: 1, Rejected: 1})
	testenv.Equal(t, a.User("7").Roles, []string{"a"})
	testenv.Equal(t, imp.Plan.Dropped(), []string{"password_hash"})

	down := models.Errorf(models.KindUnavailable, "The shop is down.")
	imp, err = a.Imports.RunFeed(t.Context(), a.Caller, feed(down))
	testenv.Equal(t, errors.Is(err, down), true)
	testenv.Equal(t, imp.Failure, down.Message)
}
