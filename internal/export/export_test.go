package export_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestFormats(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(`{"external_id":"a","name":"=cmd(), \"x\"","phone_number":"+447012341234","roles":["r"],"custom_attributes":{"n":-5,"a/b":{"c":[7]}}}`,
		`{"external_id":"b","email_verified":true}`)
	columns := []string{"/name=@who", "/phone_number", "/email_verified", "/roles", "/custom_attributes/n", "/custom_attributes/a~1b/c/0"}
	testenv.Equal(t, d.piped(picking(models.FormatCSV, columns...)),
		"'@who,phone_number,email_verified,roles,custom_attributes.n,custom_attributes.a/b.c.0\n"+
			`"'=cmd(), ""x""",+447012341234,false,"[""r""]",-5,7`+"\n,,true,,,\n")
	forExcel := picking(models.FormatExcelCSV, "/phone_number", "/custom_attributes/n=n")
	forExcel.Layout.Separator = ";"
	testenv.Equal(t, d.piped(forExcel), "\uFEFFphone_number;n\r\n'+447012341234;-5\r\n;\r\n")
	testenv.Equal(t, d.piped(picking(models.FormatNDJSON, "/external_id=id", "/roles", "/custom_attributes/n")),
		`{"id":"a","roles":["r"],"custom_attributes.n":-5}`+"\n"+`{"id":"b"}`+"\n")
	testenv.Equal(t, d.piped(picking(models.FormatCSV, "/email")), "email\n\"\"\n\"\"\n")
	testenv.Equal(t, d.piped(picking(models.FormatNDJSON)),
		string(fields.AppendRecord(nil, d.User("a"), d.Now()))+"\n"+string(fields.AppendRecord(nil, d.User("b"), d.Now()))+"\n")

	everything, err := csv.NewReader(strings.NewReader(d.piped(picking(models.FormatCSV)))).ReadAll()
	testenv.OK(t, err)
	testenv.Equal(t, everything[0][len(fields.Standard)-1:], []string{"delete_at", "custom_attributes.a/b", "custom_attributes.n"})

	nobody := picking(models.FormatNDJSON)
	nobody.Query.Text = "nobody"
	testenv.Equal(t, d.piped(nobody), "")
}

func TestRowsAreTheSearchInItsOrderLessTheRestricted(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	people := d.addPeople(12)
	d.WriteAs(models.CommandCaller(d.AddWorkspace("other")), `{"external_id":"elsewhere","email":"person1x@example.com"}`)
	testenv.OK(t, d.DB.Transact(t.Context(), func(tx *database.Tx) error { return d.Users.SetRestrictedAt(tx, d.Acme, people[10].ID, d.Now()) }))
	d.StartWorkers()
	r := picking(models.FormatCSV, "/external_id")
	r.Query = directory.Query{Text: "person1", Sort: directory.Sort{Field: "/external_id", Descending: true}, Restricted: directory.WithRestricted}
	e := d.create(r)
	testenv.Equal(t, d.download(e), "external_id\nu11\nu1\n")
	testenv.Equal(t, fmt.Sprint(d.reload(e).RowCount, d.reload(e).LeftOut), "2 1")

	r.Query = directory.Query{Subs: []string{people[3].Sub, people[2].Sub}}
	testenv.Equal(t, d.download(d.create(r)), "external_id\nu2\nu3\n")
}

func TestBadRequestsAreRefused(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	tooMany := picking(models.FormatCSV)
	tooMany.Layout.Columns = make([]models.ExportColumn, export.MaxColumns+1)
	for field, r := range map[string]export.Request{
		"/format":           picking("pdf"),
		"/separator":        {Layout: models.ExportLayout{Format: models.FormatCSV, Separator: `"`}},
		"/fields":           tooMany,
		"/fields/0/pointer": picking(models.FormatCSV, "email"),
		"/fields/1/pointer": picking(models.FormatCSV, "/email", "/emial"),
		"/fields/0/name":    picking(models.FormatCSV, "/email=\x00"),
		"/fields/1/name":    picking(models.FormatCSV, "/email", "/name=email"),
		"/name":             {Layout: models.ExportLayout{Format: models.FormatCSV}, Name: "\xff"},
		"q":                 {Layout: models.ExportLayout{Format: models.FormatCSV}, Query: directory.Query{Text: strings.Repeat("x", 101)}},
	} {
		_, err := d.Exports.Create(t.Context(), d.Caller, r)
		refusal := testenv.Refused(t, err, models.KindInvalid)
		testenv.Equal(t, refusal.Field, field)
		testenv.Equal(t, refusal.Code == export.CodeDuplicateNames, field == "/fields/1/name")
	}
	d.SetPolicy(func(w *models.Workspace) { w.ManagersOnlyExport = true })
	_, err := d.Exports.Create(t.Context(), models.Caller{Workspace: d.Acme, Role: models.RoleAgent}, picking(models.FormatCSV))
	testenv.Refused(t, err, models.KindForbidden)
	testenv.Equal(t, d.count("exports"), 0)
}

func TestCellTooLongForExcelFailsTheExport(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(`{"external_id":"a","name":"` + strings.Repeat("é", 32_767) + `","nickname":"` + strings.Repeat("😀", 16_384) + `"}`)
	d.StartWorkers()
	d.download(d.create(picking(models.FormatXLSX, "/name")))
	e := d.ended(d.create(picking(models.FormatXLSX, "/name", "/nickname")))
	if e.Status != models.ExportFailed || !strings.Contains(e.Failure, "column 2 is longer than Excel's limit of 32,767") {
		t.Errorf("the export is %s: %s", e.Status, e.Failure)
	}
}

func TestSimultaneousRequestsMakeOneExport(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	var admitted, busy atomic.Int64
	r := picking(models.FormatCSV, "/email")
	r.RefuseIfBusy, r.Admit = true, func(*database.Tx) error { admitted.Add(1); return nil }
	var requests sync.WaitGroup
	for range 20 {
		requests.Go(func() {
			if _, err := d.Exports.Create(t.Context(), d.Caller, r); err != nil && models.AsError(err).Code == export.CodeBusy {
				busy.Add(1)
			}
		})
	}
	requests.Wait()
	testenv.Equal(t, fmt.Sprint(d.count("exports"), admitted.Load(), busy.Load()), "1 1 19")
}

func TestOneExportRunsAtATimeAndCanBeCancelled(t *testing.T) {
	t.Parallel()
	d, s3 := newDeskOnS3(t)
	d.addPeople(3)
	arrived, release := holdUpload(t, s3)
	d.StartWorkers()
	first := d.create(picking(models.FormatCSV, "/email"))
	<-arrived
	second := d.create(picking(models.FormatCSV, "/external_id"))
	testenv.Eventually(t, "progress is stored", func() bool { return d.reload(first).RowCount == 3 })
	testenv.Equal(t, d.reload(second).Status, models.ExportQueued)
	_, err := d.Exports.Link(d.Caller, d.reload(first), export.LinkOptions{})
	testenv.Refused(t, err, models.KindConflict)

	_, err = d.Exports.Cancel(t.Context(), d.Caller, first.ID)
	testenv.OK(t, err)
	release()
	testenv.Equal(t, d.download(second), "external_id\nu0\nu1\nu2\n")
	testenv.Equal(t, d.reload(first).Status, models.ExportCancelled)
	testenv.Eventually(t, "only the second file is stored", func() bool { d.sweep(); return len(d.storedKeys()) == 2 })
	_, err = d.Exports.Cancel(t.Context(), d.Caller, second.ID)
	testenv.Refused(t, err, models.KindConflict)
	testenv.OK(t, d.Exports.Delete(t.Context(), d.Caller, second.ID))
	testenv.Equal(t, d.storedKeys(), nil)
}

func TestLinksAndFilesExpire(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.addPeople(1)
	d.StartWorkers()
	e := d.ended(d.create(picking(models.FormatCSV, "/email")))
	token := d.token(e)
	for range 2 {
		file, err := d.Exports.Open(t.Context(), token)
		testenv.OK(t, err)
		testenv.OK(t, file.Close())
	}
	testenv.Equal(t, d.count("audit_entries WHERE action = 'export.downloaded'"), 1)
	_, err := d.Exports.Open(t.Context(), "AAAA"+token[4:])
	testenv.Refused(t, err, models.KindForbidden)
	_, err = d.Exports.Get(t.Context(), d.AddWorkspace("other"), e.ID)
	testenv.Refused(t, err, models.KindNotFound)
	d.Advance(60 * time.Second)
	_, err = d.Exports.Open(t.Context(), token)
	testenv.Refused(t, err, models.KindGone)

	d.Advance(24*time.Hour - 90*time.Second)
	token = d.token(d.reload(e))
	d.Advance(30 * time.Second)
	testenv.Equal(t, d.reload(e).Status, models.ExportExpired)
	_, err = d.Exports.Open(t.Context(), token)
	testenv.Refused(t, err, models.KindGone)
	d.sweep()
	testenv.Equal(t, d.storedKeys(), nil)
}

func TestSecretsNeedTheirScope(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(`{"external_id":"a","mfa":{"totps":[{"secret":"S3CRET"}]}}`)
	d.StartWorkers()
	r := picking(models.FormatCSV, "/mfa/totps/0/secret=s")
	testenv.Equal(t, d.piped(r), "s\nREDACTED\n")
	r.Secrets = true
	e := d.create(r)
	testenv.Equal(t, d.download(e), "s\nS3CRET\n")
	_, err := d.Exports.Link(d.Caller, d.reload(e), export.LinkOptions{})
	testenv.Refused(t, err, models.KindForbidden)
	again, err := d.Exports.RunAgain(t.Context(), d.Caller, e.ID)
	testenv.OK(t, err)
	testenv.Equal(t, d.download(again), "s\nREDACTED\n")
}

func TestScheduledTemplateRunsOnceWhenDue(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.addPeople(2)
	r := picking(models.FormatCSV, "/external_id=id")
	r.Name, r.Query.Text = "Nightly", "person1"
	saved, err := d.Exports.SaveTemplate(t.Context(), d.Caller, 0, r, export.Schedule{Frequency: models.Weekly, Hour: 6})
	testenv.OK(t, err)
	testenv.Equal(t, saved.NextRunAt.Format("Mon 15:04"), "Mon 06:00")
	_, err = d.Exports.SaveTemplate(t.Context(), d.Caller, 0, r, export.Schedule{})
	testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, "/name")
	saved, err = d.Exports.SaveTemplate(t.Context(), d.Caller, saved.ID, r, export.Schedule{Frequency: models.Monthly, Hour: 23})
	testenv.OK(t, err)
	testenv.Equal(t, saved.NextRunAt.Format("02 15:04"), "01 23:00")
	d.sweep()
	testenv.Equal(t, d.count("exports"), 0)

	d.Advance(100 * 24 * time.Hour)
	var nodes sync.WaitGroup
	for range 3 {
		nodes.Go(d.sweep)
	}
	nodes.Wait()
	exports, err := d.Exports.List(t.Context(), d.Acme, 0, 10)
	testenv.OK(t, err)
	testenv.Equal(t, fmt.Sprintln(len(exports), exports[0].Name, exports[0].Author.Kind, d.count("export_templates")), "1 Nightly system 1\n")
	d.StartWorkers()
	testenv.Equal(t, d.download(exports[0]), "id\nu1\n")
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestCommandWhoseOutputFailsEndsFailed(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.addPeople(1)
	if _, err := d.Exports.WriteStream(t.Context(), d.Caller, picking(models.FormatCSV), failingWriter{}, export.Observer{}); err == nil {
		t.Fatal("the export succeeded")
	}
	testenv.Equal(t, d.count("exports WHERE status = 'failed'"), 1)
}

func TestStalledCommandCanBeCancelledAndTheNextWaitsItsTurn(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.addPeople(1)
	r := picking(models.FormatCSV, "/external_id")
	reader, writer := io.Pipe()
	defer reader.Close()
	stalled := make(chan error, 1)
	go func() {
		_, err := d.Exports.WriteStream(t.Context(), d.Caller, r, writer, export.Observer{})
		stalled <- err
	}()
	_, err := reader.Read(make([]byte, 1))
	testenv.OK(t, err)

	var next strings.Builder
	_, err = d.Exports.WriteStream(t.Context(), d.Caller, r, &next, export.Observer{Waiting: func() {
		_, err := d.Exports.Cancel(t.Context(), d.Caller, 1)
		testenv.OK(t, err)
	}})
	testenv.OK(t, err)
	testenv.Refused(t, <-stalled, models.KindConflict)
	testenv.Equal(t, next.String(), "external_id\nu0\n")
}
