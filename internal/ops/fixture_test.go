package ops_test

import (
	"encoding/json"
	"io"
	"log/slog"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/ops"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

const (
	fixtures = "testdata/fixtures"
	// fixtureUsers are made up. Bruno was erased before the backup, and Chen after it.
	fixtureUsers = `{"external_id":"ada","email":"ada@example.com","name":"Ada Díaz","custom_attributes":{"member":"00123"},"profiles":{"quiz":{"score":8}},"grants":[{"entitlement_type":"bundle","entitlement_id":"all"}]}
{"external_id":"bruno","email":"bruno@example.com","name":"Bruno Weiß"}
{"external_id":"chen","email":"chen@example.com","name":"陈静"}`
	fixtureOperator = "owner@example.com"
	fixturePassword = "a made-up password"
	fixtureFile     = "a made-up file"
)

// fixtureFacts is what the release that made a fixture told its users.
type fixtureFacts struct {
	MadeAt       time.Time `json:"made_at"`
	Token        string    `json:"token"`
	PublicKey    string    `json:"public_key"`
	ExportID     int64     `json:"export_id"`
	ExportSHA256 string    `json:"export_sha256"`
	Export       string    `json:"export"`
	RequestID    int64     `json:"request_id"`
}

// TestFixtures opens what earlier releases stored. Never edit or remake a released fixture to make it pass: migrate.
func TestFixtures(t *testing.T) {
	t.Parallel()
	if *newFixture != "" {
		makeFixture(t, filepath.Join(fixtures, *newFixture))
	}
	backups, _ := filepath.Glob(filepath.Join(fixtures, "*", "backup"))
	if len(backups) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, backup := range backups {
		dir := filepath.Dir(backup)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			f := restoreFixture(t, dir)
			f.checkPeople()
			f.checkCredentials()
			f.checkReceipt()
			content, checksum := f.download()
			testenv.Equal(t, content, f.Export)
			testenv.Equal(t, checksum, f.ExportSHA256)
			f.checkLaterLedger()
		})
	}
}

type fixture struct {
	*app.App
	fixtureFacts
	t      *testing.T
	dir    string
	caller models.Caller
}

// openFixture opens the app with its clock set back to start, so that nothing in the fixture has expired.
func openFixture(t *testing.T, dir string, settings config.Config, start time.Time) *fixture {
	age := time.Since(start)
	a, err := app.OpenWith(t.Context(), settings, slog.Default(), func() time.Time { return time.Now().Add(-age) })
	testenv.OK(t, err)
	t.Cleanup(func() { testenv.OK(t, a.Close()) })
	testenv.OK(t, ops.BindStorage(t.Context(), a.Env))
	return &fixture{App: a, t: t, dir: dir}
}

func fixtureSettings(t *testing.T) config.Config {
	return config.Config{DataDir: testenv.DataDir(t), BaseURL: "http://127.0.0.1", PasswordSignIn: true}
}

func restoreFixture(t *testing.T, dir string) *fixture {
	var facts fixtureFacts
	encoded, err := os.ReadFile(filepath.Join(dir, "facts.json"))
	testenv.OK(t, err)
	testenv.OK(t, json.Unmarshal(encoded, &facts))
	backup, err := os.Open(filepath.Join(dir, "backup"))
	testenv.OK(t, err)
	defer backup.Close()
	settings := fixtureSettings(t)
	_, err = ops.Restore(t.Context(), settings, slog.Default(), backup, false)
	testenv.OK(t, err)

	f := openFixture(t, dir, settings, facts.MadeAt)
	workspace, err := f.WorkspaceByKey(t.Context(), "acme")
	testenv.OK(t, err)
	f.fixtureFacts, f.caller = facts, models.CommandCaller(workspace)
	return f
}

func (f *fixture) checkPeople() {
	t, ctx := f.t, f.t.Context()
	ada, err := f.Users.Get(ctx, f.caller.Workspace, "ada")
	testenv.OK(t, err)
	files, err := f.Users.Files(ctx, f.caller.Workspace, ada)
	testenv.OK(t, err)
	_, file, err := f.Users.OpenFile(ctx, f.caller, ada, files[0].ID)
	testenv.OK(t, err)
	testenv.Equal(t, readAll(t, file), fixtureFile)

	var found strings.Builder
	request := export.Request{Query: directory.Query{Text: "diaz"}, Layout: models.ExportLayout{Format: models.FormatNDJSON}}
	_, err = f.Exports.WriteStream(ctx, f.caller, request, &found, export.Observer{})
	testenv.OK(t, err)
	for _, part := range []string{`"name":"Ada Díaz"`, `"member":"00123"`, `"quiz":{"score":8}`, `"entitlement_id":"all"`} {
		if !strings.Contains(found.String(), part) {
			t.Errorf("no %s in %s", part, &found)
		}
	}
	testenv.Equal(t, f.importUsers(), models.ImportCounts{Unchanged: 2, Suppressed: 1})
}

func (f *fixture) checkCredentials() {
	_, err := f.Access.SignIn(f.t.Context(), fixtureOperator, fixturePassword, access.Client{})
	testenv.OK(f.t, err)
	_, err = f.Keys.CheckToken(f.t.Context(), f.Token)
	testenv.OK(f.t, err)
}

func (f *fixture) checkReceipt() {
	issued, err := os.ReadFile(filepath.Join(f.dir, "receipt.json"))
	testenv.OK(f.t, err)
	_, err = privacy.Verify(issued, f.PublicKey)
	testenv.OK(f.t, err)
	stored, err := f.Privacy.SignedReceipt(f.t.Context(), f.caller.Workspace, f.RequestID)
	testenv.OK(f.t, err)
	testenv.Equal(f.t, string(stored), string(issued))
	testenv.Equal(f.t, privacy.PublicKey(f.Keyring), f.PublicKey)
}

// checkLaterLedger adds the ledger as it lay in storage after the backup, whose replay must also rewrite the old export.
func (f *fixture) checkLaterLedger() {
	t, ctx := f.t, f.t.Context()
	ledger := filepath.Join(f.Blobs.Location(), "ledger")
	testenv.OK(t, os.RemoveAll(ledger))
	testenv.OK(t, os.CopyFS(ledger, os.DirFS(filepath.Join(f.dir, "ledger"))))
	replayed, err := f.Privacy.Replay(ctx)
	testenv.OK(t, err)
	testenv.Equal(t, replayed.Users, 1)
	testenv.OK(t, f.Privacy.FinishAll(ctx))
	content, _ := f.download()
	testenv.Equal(t, content, strings.Replace(f.Export, "chen@example.com,陈静\n", "", 1))
	testenv.Equal(t, strings.Contains(content, "chen"), false)
	testenv.Equal(t, f.importUsers(), models.ImportCounts{Unchanged: 1, Suppressed: 2})
}

func (f *fixture) download() (content, checksum string) {
	e, err := f.Exports.Get(f.t.Context(), f.caller.Workspace, f.ExportID)
	testenv.OK(f.t, err)
	link, err := f.Exports.Link(f.caller, e, export.LinkOptions{})
	testenv.OK(f.t, err)
	file, err := f.Exports.Open(f.t.Context(), path.Base(link))
	testenv.OK(f.t, err)
	return readAll(f.t, file), e.SHA256
}

func readAll(t *testing.T, file io.ReadCloser) string {
	defer file.Close()
	content, err := io.ReadAll(file)
	testenv.OK(t, err)
	return string(content)
}
