package export_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestErasureHasEachFileMadeAgainOnce(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	people := d.addPeople(4)
	d.StartWorkers()
	var exports []*models.Export
	for _, format := range models.ExportFormats {
		exports = append(exports, d.ended(d.create(picking(format, "/email", "/name"))))
	}
	without := picking(models.FormatCSV, "/email")
	without.Query.Subs = []string{people[0].Sub}
	untouched := d.ended(d.create(without))
	d.download(exports[0])
	oldLink := d.token(exports[1])
	underWay, err := d.Exports.Open(t.Context(), oldLink)
	testenv.OK(t, err)
	defer underWay.Close()
	testenv.OK(t, d.Jobs.Stop(t.Context()))

	holdings := d.erase(people[1], people[3])
	testenv.Equal(t, fmt.Sprint(len(holdings), len(holdings[people[1].ID]), len(holdings[people[3].ID][0].Downloads)), "2 4 1")
	d.erase(people[2])
	testenv.Equal(t, d.count("river_job WHERE kind = 'export.rewrite'"), 4)
	_, err = d.Exports.Open(t.Context(), oldLink)
	testenv.Refused(t, err, models.KindGone)
	_, err = io.ReadAll(underWay)
	testenv.Refused(t, err, models.KindGone)
	testenv.Equal(t, d.stillHeld(people[1]), true)
	testenv.Equal(t, d.reload(untouched), untouched)

	testenv.OK(t, d.Exports.Purge(t.Context(), d.Acme))
	testenv.Equal(t, d.stillHeld(people[1]), false)
	testenv.Equal(t, len(d.storedKeys()), 2*5)
	for _, before := range exports {
		testenv.Equal(t, d.download(before), d.piped(picking(before.Format, "/email", "/name")))
		after := d.reload(before)
		testenv.Equal(t, fmt.Sprint(after.RowCount, after.Erased, after.ExpiresAt), fmt.Sprint(1, 3, before.ExpiresAt))
	}
	_, err = d.Exports.Open(t.Context(), oldLink)
	testenv.Refused(t, err, models.KindGone)
}

func TestHoldingsOutliveTheFile(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	person := d.addPeople(1)[0]
	d.piped(picking(models.FormatCSV, "/email"))
	d.StartWorkers()
	e := d.create(picking(models.FormatNDJSON))
	d.download(e)
	testenv.OK(t, d.Exports.Delete(t.Context(), d.Caller, e.ID))
	var got []string
	for _, holding := range d.erase(person)[person.ID] {
		got = append(got, fmt.Sprintln(holding.Format, holding.ByCommand, len(holding.Downloads)))
	}
	testenv.Equal(t, got, []string{"csv true 1\n", "ndjson false 1\n"})
	testenv.Equal(t, d.stillHeld(person), false)
}

func TestRunningExportIsNeitherRestartedNorStarved(t *testing.T) {
	t.Parallel()
	d, s3 := newDeskOnS3(t)
	people := d.addPeople(3)
	running, finishRun := holdUpload(t, s3)
	d.StartWorkers()
	e := d.create(picking(models.FormatCSV, "/external_id"))
	<-running
	testenv.OK(t, d.Exports.Yield(t.Context(), d.Acme))
	testenv.Equal(t, len(d.erase(people[0])), 0)
	d.Write(`{"external_id":"after the snapshot"}`)
	testenv.Equal(t, d.stillHeld(people[0]), true)

	rewriting, finishRewrite := holdUpload(t, s3)
	finishRun()
	<-rewriting
	testenv.Equal(t, d.reload(e).Status, models.ExportRewriting)
	brief, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if d.Exports.Yield(brief, d.Acme) == nil {
		t.Error("the next erasure does not wait for the rewrite")
	}
	d.erase(people[2]) // One that had already yielded.
	finishRewrite()
	testenv.OK(t, d.Exports.Yield(t.Context(), d.Acme))
	testenv.Equal(t, d.reload(e).Status, models.ExportCompleted)
	testenv.Equal(t, d.download(e), "external_id\nu1\n")
	testenv.Equal(t, fmt.Sprint(d.stillHeld(people[0]), d.stillHeld(people[2]), len(d.storedKeys())), "false false 2")
}

func TestCommandsFileLeavesOutWhoWasErasedMeanwhile(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	people := d.addPeople(2)
	path := filepath.Join(t.TempDir(), "users.csv")
	done := make(chan error)
	// The snapshot is taken, and then waits for this lock on the grants.
	testenv.OK(t, d.DB.Transact(t.Context(), func(tx *database.Tx) error {
		testenv.OK(t, tx.Exec("LOCK TABLE grants").Error)
		go func() {
			_, err := d.Exports.WriteFile(t.Context(), d.Caller, picking(models.FormatCSV, "/external_id", "/grants"), path, export.Observer{})
			done <- err
		}()
		testenv.Eventually(t, "the export waits", func() bool {
			return d.count("pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'") > 0
		})
		if _, err := os.Stat(path); err == nil {
			t.Error("the file is there before it is whole")
		}
		if _, err := d.Exports.Forget(tx, d.Acme, people[:1]); err != nil {
			return err
		}
		_, err := d.Users.Remove(tx, d.Acme, people[:1], d.Now())
		return err
	}))
	testenv.OK(t, <-done)
	content, err := os.ReadFile(path)
	testenv.OK(t, err)
	testenv.Equal(t, string(content), "external_id,grants\nu1,\n")
	beside, err := os.ReadDir(filepath.Dir(path))
	testenv.OK(t, err)
	testenv.Equal(t, len(beside), 1)
}

func TestErasureScrubsWhatWasTyped(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	others := d.addPeople(60)
	person := d.AddUser(`{"external_id":"cus_77","email":"zelda.quux@example.com","name":"Zélda Quux","phone_number":"+34 600 000 001",
		"custom_attributes":{"plan":"pro","card":"K-991","quux_ticket":1}}`)
	is := func(field string, operator directory.Operator, value string) directory.Query {
		return directory.Query{Filters: []directory.Filter{{Field: field, Operator: operator, Values: []string{value}}}}
	}
	queries := map[string]directory.Query{
		"gone fragment": {Text: "elda"}, "gone phone": {Text: "600000001"}, "gone selection": {Subs: []string{strings.ToUpper(person.Sub)}},
		"gone negative": is("/email", directory.IsNot, "ZELDA.QUUX@example.com"), "gone value": is("/custom_attributes/card", directory.Is, "K-991"),
		"gone pattern": is("/name", directory.Matches, "^Z.lda"),
		"kept domain":  {Text: "@example.com"}, "kept plan": is("/custom_attributes/plan", directory.Is, "pro"), "kept other": {Text: "person7@example.com"},
		"kept selection": {Subs: []string{person.Sub, others[0].Sub}},
	}
	for name, query := range queries {
		r := picking(models.FormatCSV, "/external_id")
		r.Name, r.Query = name, query
		_, err := d.Exports.SaveTemplate(t.Context(), d.Caller, 0, r, export.Schedule{Frequency: models.Daily})
		testenv.OK(t, err)
	}
	named := picking(models.FormatCSV, "/external_id=Friends of Zelda", "/custom_attributes/quux_ticket", "/custom_attributes/card")
	named.Name, named.Echo, named.Query.Subs = "For cus_77", `{"field_name":"Friends of Zelda"}`, []string{others[0].Sub}
	d.StartWorkers()
	headed := d.ended(d.create(named))
	named.Layout.Format = models.FormatNDJSON
	keyed := d.ended(d.create(named))
	testenv.OK(t, d.Jobs.Stop(t.Context()))
	queued := d.create(export.Request{Layout: named.Layout, Query: queries["gone fragment"]})

	d.erase(person)
	d.StartWorkers()
	testenv.Equal(t, d.download(headed), "column_1,column_2,custom_attributes.card\nu0,,\n")
	testenv.Equal(t, fmt.Sprintln(d.ended(keyed).Status, d.ended(queued).Status), "failed failed\n")
	for _, table := range []string{"exports", "export_templates"} {
		testenv.Equal(t, d.count(table+" t WHERE t::text ~* 'lda|quux|cus_77|K-991|600000001|"+person.Sub+"'"), 0)
	}
	templates, err := d.Exports.Templates(t.Context(), d.Acme)
	testenv.OK(t, err)
	testenv.Equal(t, len(templates), len(queries))
	for _, template := range templates {
		gone := strings.HasPrefix(template.Name, "gone")
		_, err := d.Exports.RunTemplate(t.Context(), d.Caller, template.ID)
		if template.Scrubbed != gone || (template.NextRunAt == nil) != gone || models.IsKind(err, models.KindConflict) != gone {
			t.Errorf("%s: scrubbed %t, next run %v, run: %v", template.Name, template.Scrubbed, template.NextRunAt, err)
		}
	}
}
