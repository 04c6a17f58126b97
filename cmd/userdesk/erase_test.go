package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"userdesk/internal/export"
	"userdesk/internal/importer"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

const adaRecord = `{"external_id":"ada-1","email":"ada@example.com"}`

func eraseResultOf(t *testing.T, printed string) (result erasureResult) {
	t.Helper()
	testenv.OK(t, json.Unmarshal([]byte(printed), &result))
	return result
}

func TestEraseSchedulesThenErasesNowWithAReceipt(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	sh := shellOn(t, a)
	a.AddUser(adaRecord)
	scheduled := eraseResultOf(t, sh.ok("erase", "ADA@example.com", "--workspace", "acme"))
	testenv.Equal(t, a.User("ada-1").DeleteAt, scheduled.RunAt)
	sh.fails(1, "already open", "erase", "ada-1", "--workspace", "acme")

	erased := eraseResultOf(t, sh.ok("erase", "ada-1", "--workspace", "acme", "--now"))
	testenv.Equal(t, []string{erased.Reference, string(erased.Status)}, []string{scheduled.Reference, "completed"})
	testenv.Equal(t, sh.ok("erasures", "replay"), `{"erasures":0,"liftings":0,"users_erased":0}`+"\n")

	receipt := sh.ok("receipt", "show", strconv.FormatInt(erased.ID, 10), "--workspace", "acme")
	sh.fails(exitWrongCall, "is a number", "receipt", "show", erased.Reference, "--workspace", "acme")
	path := filepath.Join(t.TempDir(), "receipt.json")
	testenv.OK(t, os.WriteFile(path, []byte(receipt), 0o600))
	testenv.Equal(t, strings.HasPrefix(sh.ok("receipt", "verify", path), "Valid: erasure "+erased.Reference), true)

	elsewhere, key := newShell(t), strings.TrimSpace(sh.ok("receipt", "key"))
	elsewhere.fails(1, "--public-key", "receipt", "verify", path)
	elsewhere.ok("receipt", "verify", path, "--public-key", key)
	altered := elsewhere.pipe(strings.Replace(receipt, `"records":1`, `"records":2`, 1), "receipt", "verify", "-", "--public-key", key)
	testenv.Equal(t, altered.Code, 1)
}

func TestEraseObeysTheSafeguards(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	sh := shellOn(t, a)
	held, twin := a.AddUser(adaRecord), a.AddUser(`{"external_id":"twin","email":"ada@example.com"}`)
	testenv.OK(t, a.Privacy.PlaceHold(t.Context(), a.Caller, held, "legal_claims", ""))
	sh.fails(1, twin.Sub, "erase", "ada@example.com", "--workspace", "acme", "--now")
	sh.fails(1, "legal hold", "erase", "ada-1", "--workspace", "acme", "--now")
	a.SetPolicy(func(w *models.Workspace) { w.RequireApproval = true })
	sh.fails(1, "approval", "erase", "twin", "--workspace", "acme", "--now")
	sh.fails(2, "regulation", "erase", "other", "--workspace", "acme", "--regulation", "none")
	testenv.Equal(t, []string{a.User("ada-1").Sub, a.User("twin").Sub}, []string{held.Sub, twin.Sub})
}

// Each step is known by a write that ends it. A trigger holds the process there until it is killed.
func TestErasureThatIsKilledAtAnyStepCompletesOnce(t *testing.T) {
	t.Parallel()
	for step, write := range map[string]string{
		"removing the user":   "DELETE ON users FOR EACH ROW",
		"about to commit":     "INSERT ON ledger_files FOR EACH ROW",
		"storing the ledger":  "UPDATE ON ledger_files FOR EACH ROW",
		"deleting a package":  "UPDATE OF package_expires_at ON requests FOR EACH ROW",
		"purging files":       "DELETE ON file_purges FOR EACH ROW",
		"deleting an upload":  "UPDATE ON imports FOR EACH ROW",
		"rewriting an export": "UPDATE OF sha256 ON exports FOR EACH ROW WHEN (NEW.row_count = 1)",
		"issuing the receipt": "INSERT ON receipts FOR EACH ROW",
	} {
		t.Run(step, func(t *testing.T) {
			t.Parallel()
			a := testenv.New(t)
			exportID := giveAdaEverything(t, a)
			killErasureAt(t, a, write)

			a.StartWorkers()
			testenv.Eventually(t, "the erasure is completed", func() bool {
				return countRows(t, a, "requests WHERE type = 'erasure' AND status = 'completed'") == 1
			})
			for from, want := range map[string]int{"users": 1, "receipts": 1, "audit_entries WHERE action = 'request.erased'": 1, "suppressions": 3} {
				testenv.Equal(t, countRows(t, a, from), want)
			}
			stored := map[string]int{}
			for entry, err := range a.Blobs.List(t.Context(), "") {
				testenv.OK(t, err)
				folder, _, _ := strings.Cut(entry.Key, "/")
				stored[folder]++
			}
			testenv.Equal(t, stored, map[string]int{"storage-id": 1, "ledger": 1, "exports": 2})
			e, err := a.Exports.Get(t.Context(), a.Acme, exportID)
			testenv.OK(t, err)
			testenv.Equal(t, e.RowCount, 1)
		})
	}
}

func countRows(t *testing.T, a *testenv.App, from string) (count int) {
	t.Helper()
	testenv.OK(t, a.DB.SQL().QueryRowContext(t.Context(), "SELECT count(*) FROM "+from).Scan(&count))
	return count
}

func giveAdaEverything(t *testing.T, a *testenv.App) (exportID int64) {
	ctx := t.Context()
	upload := importer.Upload{Name: "users.ndjson", Content: strings.NewReader(adaRecord + "\n" + `{"external_id":"bystander"}`), Mode: models.ImportWrite}
	_, err := a.Imports.ImportNow(ctx, a.Caller, upload, importer.Observer{})
	testenv.OK(t, err)
	_, err = a.Users.AddFile(ctx, a.Caller, "ada-1", "replay.bin", strings.NewReader("frames"))
	testenv.OK(t, err)
	_, err = a.Privacy.Open(ctx, a.Caller, "ada-1", privacy.Opening{Type: models.RequestAccess})
	testenv.OK(t, err)
	e, err := a.Exports.Create(ctx, a.Caller, export.Request{Layout: models.ExportLayout{Format: models.FormatCSV}})
	testenv.OK(t, err)
	a.StartWorkers()
	testenv.Eventually(t, "the export and the package are stored", func() bool {
		return countRows(t, a, "exports e, requests r WHERE e.status = 'completed' AND r.status = 'completed'") == 1
	})
	testenv.OK(t, a.Jobs.Stop(ctx))
	return e.ID
}

func killErasureAt(t *testing.T, a *testenv.App, write string) {
	const stalled = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"
	run := func(statements string) {
		_, err := a.DB.SQL().ExecContext(t.Context(), statements)
		testenv.OK(t, err)
	}
	run(`CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(600); RETURN NULL; END $$;
		CREATE TRIGGER stall AFTER ` + write + " EXECUTE FUNCTION stall()")
	process := shellOn(t, a).command("erase", "ada-1", "--workspace", "acme", "--now")
	testenv.OK(t, process.Start())
	testenv.Eventually(t, "the erasure has reached the step", func() bool { return countRows(t, a, stalled) > 0 })
	testenv.OK(t, process.Process.Kill())
	if process.Wait() == nil {
		t.Fatal("the command ended by itself")
	}
	// In time PostgreSQL would notice that its client is gone, and the dead process's leases would run out.
	run("SELECT pg_terminate_backend(pid) FROM " + stalled)
	run("DROP FUNCTION stall CASCADE; DELETE FROM leases")
}
