package privacy_test

import (
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"userdesk/internal/config"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/importer"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
	"userdesk/models"
)

func TestErasureThatFellDueWhileNoWorkerRan(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(ada, grace)
	due := d.open("ada-1", later)
	d.Advance(6 * day)
	notYet := d.open("grace-2", later)
	d.Advance(2 * day)
	d.StartWorkers()
	d.await(due.ID, models.RequestCompleted)
	d.expect(notYet.ID, models.RequestScheduled)
	testenv.Equal(t, []bool{d.exists("ada-1"), d.exists("grace-2")}, []bool{false, true})
}

func TestWorkersThatRunAtOnceEraseOnce(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(ada, grace)
	d.openAll([]string{"ada-1", "grace-2", "nobody"}, rightNow)
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			if err := d.Privacy.RunErasures(t.Context(), d.Acme); err != nil {
				t.Error(err)
			}
		})
	}
	workers.Wait()
	testenv.Equal(t, []int64{d.count("receipts"), d.count("audit_entries WHERE action = 'request.completed'"), d.count("requests WHERE cause <> ''")}, []int64{3, 3, 0})
	testenv.Equal(t, len(d.stored("ledger/")), 1)
}

// failFor works until the attempts are spent.
func (d desk) failFor(id int64) *models.Request {
	d.t.Helper()
	for range 4 {
		d.work()
		d.Advance(time.Minute)
	}
	return d.expect(id, models.RequestFailed)
}

func TestOneFailingErasureBlocksNoOther(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(ada, grace, `{"external_id":"third"}`)
	d.exec(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'cannot delete %', OLD.email; END $$;
		CREATE TRIGGER refuse BEFORE DELETE ON users FOR EACH ROW WHEN (OLD.external_id = 'grace-2') EXECUTE FUNCTION refuse()`)
	ids := d.openAll([]string{"ada-1", "grace-2", "third"}, rightNow)
	d.work()
	d.expect(ids[0], models.RequestCompleted)
	d.expect(ids[2], models.RequestCompleted)

	testenv.Equal(t, d.failFor(ids[1]).Cause, "database error P0001: a function or trigger raised an error")
	testenv.Equal(t, strings.Contains(d.Logs(), "grace"), false)
	// What was rolled back reached neither the suppression list nor the ledger.
	testenv.Equal(t, len(must(d.Privacy.LookUp(t.Context(), d.Caller, "grace-2"))(t)), 0)
	testenv.Equal(t, len(d.stored("ledger/")), 2)

	d.exec("DROP TRIGGER refuse ON users")
	must(d.Privacy.Retry(t.Context(), d.Caller, ids[1]))(t)
	d.work()
	d.expect(ids[1], models.RequestCompleted)
}

func TestSecondLookFindsWhatWasLeft(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddUser(ada)
	d.exec(`CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
		CREATE TRIGGER keep BEFORE DELETE ON users FOR EACH ROW EXECUTE FUNCTION keep()`)
	r := d.open("ada-1", rightNow)
	d.work()
	d.expect(r.ID, models.RequestFailed)
	_, err := d.Privacy.SignedReceipt(t.Context(), d.Acme, r.ID)
	testenv.Refused(t, err, models.KindConflict)

	d.exec("DROP TRIGGER keep ON users")
	must(d.Privacy.Retry(t.Context(), d.Caller, r.ID))(t)
	d.work()
	d.expect(r.ID, models.RequestCompleted)
	testenv.Equal(t, d.exists("ada-1"), false)
}

func TestErasureNeverCompletesWhileStorageIsFull(t *testing.T) {
	t.Parallel()
	s3 := fakes3.Start(t)
	d := newDesk(t, func(settings *config.Config) { settings.StorageURL = s3.URL })
	d.AddUser(ada)
	s3.Inject(fakes3.Full)
	r := d.open("ada-1", rightNow)
	testenv.Equal(t, d.failFor(r.ID).Cause, "File storage is full.")
	testenv.Equal(t, d.exists("ada-1"), false)
	_, err := d.Privacy.Cancel(t.Context(), d.Caller, r.ID)
	testenv.Refused(t, err, models.KindConflict)

	s3.Inject(nil)
	must(d.Privacy.Retry(t.Context(), d.Caller, r.ID))(t)
	d.work()
	d.expect(r.ID, models.RequestCompleted)
	testenv.Equal(t, len(d.stored("ledger/")), 1)
}

func TestFilesArePurgedInASecondStep(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.SetPolicy(func(w *models.Workspace) { w.GraceDays, w.FilePurgeDays = 0, new(10) })
	erase := func(id string, o privacy.Opening) (*models.Request, privacy.PendingFiles) {
		d.AddUser(`{"external_id":"` + id + `"}`)
		d.addFile(id, "replay.bin", "frames")
		r := d.complete(id, o)
		return r, d.receipt(r.ID).FilesAwaitingPurge
	}
	r, pending := erase("whole delay", later)
	testenv.Equal(t, []int64{pending.Count, int64(pending.PurgeBy.Sub(r.ErasedAt).Round(day) / day)}, []int64{1, 10})
	r, pending = erase("cut short", d.dueIn(3))
	testenv.Equal(t, pending, privacy.PendingFiles{Count: 1, PurgeBy: r.DueOn})
	_, pending = erase("now", rightNow)
	testenv.Equal(t, pending, privacy.PendingFiles{})
	d.SetPolicy(func(w *models.Workspace) { w.FilePurgeDays = new(0) })
	_, pending = erase("no delay", later)
	testenv.Equal(t, pending, privacy.PendingFiles{})

	for _, left := range []int{2, 1, 0} {
		testenv.OK(t, d.Users.PurgeDueFiles(t.Context()))
		testenv.Equal(t, len(d.stored("files/")), left)
		d.Advance(6 * day)
	}
}

func TestBatchRewritesAnExportOnceAndNamesWhoHasACopy(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(ada, grace, `{"external_id":"bystander"}`)
	d.StartWorkers()
	e := d.export(export.Request{Layout: models.ExportLayout{Format: models.FormatCSV, Columns: []models.ExportColumn{{Pointer: "/external_id"}}}})
	d.stopWorkers()
	agent := d.operator(7, models.RoleAgent)
	d.download(agent, e.ID)
	oldLink := d.linkToken(agent, e.ID)
	d.AddUser(`{"external_id":"newcomer"}`)

	ids := d.openAll([]string{"ada-1", "grace-2", "newcomer"}, rightNow)
	d.work()
	if _, err := d.Exports.Open(t.Context(), oldLink); err == nil {
		t.Error("a link from before the erasure still works")
	}
	testenv.Equal(t, d.download(d.Caller, e.ID), "external_id\nbystander\n")
	testenv.Equal(t, d.count("export_files WHERE id = 2"), 1)

	held := d.receipt(ids[0]).Exports
	testenv.Equal(t, []int64{int64(len(held)), held[0].ID, int64(len(held[0].Downloads))}, []int64{1, e.ID, 1})
	testenv.Equal(t, held[0].Downloads[0].Actor(), agent.Actor)
	testenv.Equal(t, len(d.receipt(ids[2]).Exports), 0)
}

func TestBatchTooLargeToStoreAtOnceGivesEveryoneAReceipt(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	var records, identifiers []string
	for i := range 501 {
		id := "leaver-" + strconv.Itoa(i)
		records, identifiers = append(records, `{"external_id":"`+id+`"}`), append(identifiers, id)
	}
	d.Write(append(records, ada)...)
	ids := d.openAll(identifiers, rightNow)
	d.work()
	testenv.Equal(t, []int64{d.count("requests WHERE status = 'completed'"), d.count("receipts"), d.count("users")}, []int64{501, 501, 1})
	testenv.Equal(t, d.receipt(ids[500]).Erased.Records, 1)
}

func TestErasureWaitsForAnImportThatIsAtWork(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddUser(ada)
	upload := importer.Upload{Name: "users.ndjson", Content: strings.NewReader(ada + "\n" + grace), Mode: models.ImportWrite}
	queued := must(d.Imports.Create(t.Context(), d.Caller, upload))(t)
	r := d.open("ada-1", rightNow)
	d.work()
	d.expect(r.ID, models.RequestRunning)
	testenv.Equal(t, d.exists("ada-1"), false)
	_, err := d.Privacy.Open(t.Context(), d.Caller, "ada-1", later)
	testenv.Equal(t, testenv.Refused(t, err, models.KindConflict).Code, privacy.CodeAlreadyOpen)

	testenv.Equal(t, must(d.Privacy.Run(t.Context(), d.Acme, r.ID))(t).Status, models.RequestCompleted)
	testenv.Equal(t, must(d.Imports.Get(t.Context(), d.Acme, queued.ID))(t).Counts, models.ImportCounts{Created: 1, Suppressed: 1})
	testenv.Equal(t, len(d.stored("imports/")), 0)
}

func TestOtherRequestsForgetThePerson(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	unmatched := d.open("ADA@example.com", later)
	d.Write(`{"external_id":"1234","email":"ada@example.com","name":"Ada Lovelace"}`, grace)
	putOff := d.open("1234", privacy.Opening{Type: models.RequestAccess, PutOff: true})
	unrelated := d.open("grace-2", privacy.Opening{Type: models.RequestErasure, Ticket: "#1234", Note: "Sent in by Ada Lovelace"})

	r := d.complete("1234", privacy.Opening{Type: models.RequestErasure, RunNow: true, Ticket: "Lovelace-77"})
	testenv.Equal(t, d.receipt(r.ID).Erased.OtherRequests, 2)
	for _, id := range []int64{unmatched.ID, putOff.ID} {
		testenv.Equal(t, d.expect(id, models.RequestCancelled).Identifier, "")
	}
	unrelated = d.expect(unrelated.ID, models.RequestScheduled)
	testenv.Equal(t, []string{r.Ticket, unrelated.Identifier, unrelated.Ticket, unrelated.Note}, []string{"", "grace-2", "#1234", ""})
	found := must(d.Privacy.Queue(t.Context(), d.Acme, privacy.Filter{Text: "lovelace-77"}, 0, 10))(t)
	testenv.Equal(t, []int64{found.Total, found.Requests[0].ID}, []int64{1, r.ID})
}

func TestSuppressionSparesANamesakeAndCanBeLifted(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	user := d.AddUser(`{"external_id":"ada-1","email":"ada@example.com","alternate_email":"countess@example.com"}`)
	d.AddUser(`{"external_id":"twin","email":"ada@example.com"}`)
	r := d.complete("ada-1", rightNow)
	for _, record := range []string{`{"sub":"` + user.Sub + `"}`, `{"external_id":"ada-1"}`, `{"email":"COUNTESS@example.com"}`} {
		testenv.Equal(t, d.Write(record)[0].Outcome, directory.Suppressed)
	}
	testenv.Equal(t, d.Write(`{"external_id":"twin","email":"ada@example.com","name":"Twin"}`)[0].Outcome, directory.Updated)

	found := must(d.Privacy.LookUp(t.Context(), d.Caller, " Countess@example.com"))(t)
	testenv.Equal(t, []string{found[0].Reference, found[0].ErasedAt.Format(time.DateOnly)}, []string{r.Reference, r.ErasedAt.Format(time.DateOnly)})
	testenv.Equal(t, must(d.Privacy.Lift(t.Context(), d.Caller, directory.Identifiers{Emails: []string{"countess@example.com"}}))(t), 1)
	testenv.Equal(t, d.Write(`{"external_id":"ada-1"}`)[0].Outcome, directory.Created)
}
