package privacy_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

// backUp copies every table and sequence, and returns the function that puts them back. Storage is left as it is.
func (d desk) backUp() (restore func()) {
	d.exec(`CREATE SCHEMA backup; CREATE TABLE backup.sequences AS SELECT * FROM pg_sequences WHERE schemaname = 'public';
		DO $$ DECLARE name text; BEGIN FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
			EXECUTE format('CREATE TABLE backup.%I AS TABLE public.%I', name, name);
		END LOOP; END $$`)
	return func() {
		d.exec(`DO $$ DECLARE name text; BEGIN SET LOCAL session_replication_role = replica;
			FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
				EXECUTE format('DELETE FROM public.%1$I; INSERT INTO public.%1$I OVERRIDING SYSTEM VALUE TABLE backup.%1$I', name);
			END LOOP;
			PERFORM setval(sequencename::text, coalesce(last_value, 1), last_value IS NOT NULL) FROM backup.sequences; END $$`)
	}
}

func (d desk) replay() privacy.Replayed {
	d.t.Helper()
	return must(d.Privacy.Replay(d.t.Context()))(d.t)
}

func TestRestoredPeopleAreErasedAgain(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	held := d.AddUser(ada)
	d.Write(grace, `{"external_id":"bystander"}`)
	testenv.OK(t, d.Privacy.PlaceHold(t.Context(), d.Caller, held, "legal_claims", ""))
	withdrawn, scheduled := d.open("ada-1", later), d.open("grace-2", later)
	restore := d.backUp()

	testenv.OK(t, d.Privacy.LiftHold(t.Context(), d.Caller, held))
	must(d.Privacy.Cancel(t.Context(), d.Caller, withdrawn.ID))(t)
	second := d.complete("ada@example.com", rightNow)
	unmatched := d.complete("nobody@example.com", rightNow)
	d.Advance(8 * day)
	d.work()
	testenv.Equal(t, d.replay(), privacy.Replayed{})

	restore()
	testenv.Equal(t, d.count("users"), 3)
	var erased atomic.Int64
	var nodes sync.WaitGroup
	for range 2 {
		nodes.Go(func() {
			replayed, err := d.Privacy.Replay(t.Context())
			if erased.Add(int64(replayed.Users)); err != nil {
				t.Error(err)
			}
		})
	}
	nodes.Wait()
	testenv.Equal(t, []int64{erased.Load(), d.count("users")}, []int64{2, 1})
	testenv.Equal(t, d.replay(), privacy.Replayed{})
	for _, result := range d.Write(ada, grace, `{"email":"nobody@example.com"}`) {
		testenv.Equal(t, result.Outcome, directory.Suppressed)
	}

	testenv.OK(t, d.Privacy.FinishAll(t.Context()))
	d.expect(withdrawn.ID, models.RequestCancelled)
	for _, r := range []*models.Request{scheduled, second, unmatched} {
		receipt := d.receipt(r.ID)
		testenv.Equal(t, []string{receipt.Reference, receipt.DueOn}, []string{r.Reference, r.DueOn.Format("2006-01-02")})
		testenv.Equal(t, receipt.FirstErasedAt.IsZero(), false)
	}
	testenv.Equal(t, d.open("bystander", later).ID, unmatched.ID+1)
}

func TestReplayRespectsALaterLifting(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	user := d.AddUser(ada)
	restore := d.backUp()
	r := d.complete("ada-1", rightNow)
	// A node whose clock is behind still writes the lifting after the erasure.
	d.Advance(-day)
	must(d.Privacy.LiftRequests(t.Context(), d.Caller, []int64{r.ID}))(t)
	returned := `{"sub":"` + user.Sub + `","external_id":"ada-1"}`
	d.AddUser(returned)
	d.replay()
	testenv.Equal(t, d.exists(user.Sub), true)

	restore()
	testenv.Equal(t, d.replay(), privacy.Replayed{Erasures: 1, Liftings: 1, Users: 1})
	testenv.Equal(t, d.AddUser(returned).Name, "")
	testenv.Equal(t, d.replay(), privacy.Replayed{})
}

func TestReplayKeepsApartRequestsThatGotTheSameID(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(ada, grace)
	d.StartWorkers()
	e := d.export(export.Request{Query: directory.Query{Text: "ada"}, Layout: models.ExportLayout{Format: models.FormatCSV}})
	d.stopWorkers()
	restore := d.backUp()
	first := d.complete("ada-1", rightNow)

	restore()
	reused := d.open("grace-2", later)
	testenv.Equal(t, reused.ID, first.ID)
	d.replay()
	d.expect(reused.ID, models.RequestScheduled)
	testenv.Equal(t, must(d.Privacy.LookUp(t.Context(), d.Caller, "ada-1"))(t)[0].Reference, first.Reference)
	testenv.Equal(t, must(d.Exports.Get(t.Context(), d.Acme, e.ID))(t).Downloadable(), false)
}

func TestUnreadableLedgerStopsTheReplay(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for content, reason := range map[string]string{"{": "ledger/odd", `{"version":2}`: "newer Userdesk"} {
		testenv.OK(t, d.Blobs.Put(t.Context(), "ledger/odd", []byte(content)))
		if _, err := d.Privacy.Replay(t.Context()); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want an error with %q", err, reason)
		}
	}
}
