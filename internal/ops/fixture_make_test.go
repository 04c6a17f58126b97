package ops_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/export"
	"userdesk/internal/importer"
	"userdesk/internal/ops"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

var newFixture = flag.String("make-fixture", "", "first store a fixture with this `name`")

// makeFixture stores what this version writes: a backup (database dump and files), a later ledger and a receipt.
func makeFixture(t *testing.T, dir string) {
	if _, err := os.Stat(dir); err == nil {
		t.Fatalf("%s exists. Choose a new name or, if it was never released, delete it first.", dir)
	}
	ctx := t.Context()
	f := openFixture(t, dir, fixtureSettings(t), time.Now())
	testenv.OK(t, f.Jobs.Start(ctx))
	workspace, err := f.Access.CreateWorkspace(ctx, models.Actor{Kind: models.ActorCommand}, "acme", "Acme")
	testenv.OK(t, err)
	f.caller = models.CommandCaller(workspace)
	_, err = f.Access.CreateOperator(ctx, f.caller, access.NewOperator{Email: fixtureOperator, Password: fixturePassword, Role: models.RoleAdmin})
	testenv.OK(t, err)
	key, err := f.Keys.Create(ctx, f.caller, access.KeySpec{Kind: models.KeyToken, Scopes: []models.Scope{models.ScopeRead}})
	testenv.OK(t, err)
	testenv.Equal(t, f.importUsers(), models.ImportCounts{Created: 3})
	_, err = f.Users.AddFile(ctx, f.caller, "ada", "note.txt", strings.NewReader(fixtureFile))
	testenv.OK(t, err)

	f.ExportID, f.RequestID = f.storeExport(), f.erase("bruno")
	f.Export, f.ExportSHA256 = f.download()
	receipt, err := f.Privacy.SignedReceipt(ctx, workspace, f.RequestID)
	testenv.OK(t, err)
	var backup bytes.Buffer
	_, err = ops.Backup(ctx, f.App, &backup, true)
	testenv.OK(t, err)
	f.erase("chen")

	f.MadeAt, f.Token, f.PublicKey = f.Now(), key.Token, privacy.PublicKey(f.Keyring)
	facts, err := json.MarshalIndent(f.fixtureFacts, "", "  ")
	testenv.OK(t, err)
	testenv.OK(t, os.CopyFS(filepath.Join(dir, "ledger"), os.DirFS(filepath.Join(f.Blobs.Location(), "ledger"))))
	for name, content := range map[string][]byte{"backup": backup.Bytes(), "receipt.json": receipt, "facts.json": append(facts, '\n')} {
		testenv.OK(t, os.WriteFile(filepath.Join(dir, name), content, 0o644))
	}
}

func (f *fixture) importUsers() models.ImportCounts {
	upload := importer.Upload{Name: "users.ndjson", Content: strings.NewReader(fixtureUsers), Mode: models.ImportWrite}
	imported, err := f.Imports.ImportNow(f.t.Context(), f.caller, upload, importer.Observer{})
	testenv.OK(f.t, err)
	return imported.Counts
}

func (f *fixture) storeExport() int64 {
	layout := models.ExportLayout{Format: models.FormatCSV, Columns: []models.ExportColumn{{Pointer: "/email"}, {Pointer: "/name"}}}
	e, err := f.Exports.Create(f.t.Context(), f.caller, export.Request{Layout: layout})
	testenv.OK(f.t, err)
	testenv.Eventually(f.t, "the export is whole", func() bool {
		e, err = f.Exports.Get(f.t.Context(), f.caller.Workspace, e.ID)
		testenv.OK(f.t, err)
		return e.Downloadable()
	})
	return e.ID
}

func (f *fixture) erase(user string) int64 {
	request, err := f.Privacy.Open(f.t.Context(), f.caller, user, privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(f.t, err)
	request, err = f.Privacy.Run(f.t.Context(), f.caller.Workspace, request.ID)
	testenv.OK(f.t, err)
	testenv.Equal(f.t, request.Status, models.RequestCompleted)
	return request.ID
}
