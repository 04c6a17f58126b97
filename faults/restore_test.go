//go:build faults

package faults

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/fakes3"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const backedUp = 20

// private is an installation on the private cluster, with a workspace, users and a finished export.
type private struct {
	settings
	t       *testing.T
	dataDir string
	// lender lends script what it needs to call a node: a key to replace, and the OpenAPI document.
	lender *console.Site
	key    *script.Script
	export string
}

func installPrivate(t *testing.T, more ...string) (*private, *node) {
	p := &private{t: t, dataDir: testenv.DataDir(t), lender: console.Start(t)}
	p.settings = append(settings{"USERDESK_DATA_DIR=" + p.dataDir}, more...)
	script.Document(t, p.lender)
	p.do(0, "workspace create acme")
	issued, err := p.command("key", "create", "--workspace", "acme").Output()
	testenv.OK(t, err)
	var key access.IssuedKey
	testenv.OK(t, json.Unmarshal(issued, &key))
	p.key = script.New(t, p.lender, models.KeyToken).With("Authorization", "Bearer "+key.Token)

	n := p.start()
	n.await(n.create("imports", strings.Join(records(backedUp), "\n")), "completed")
	p.export = n.startExport()
	n.await(p.export, "completed")
	return p, n
}

// do runs a command line, whose words hold no spaces.
func (p *private) do(code int, line string, texts ...string) string {
	p.t.Helper()
	return p.run(p.t, code, strings.Fields(line), texts...)
}

func (p *private) start() *node {
	n := p.serve(p.t)
	n.api = p.key.At(&console.Site{App: p.lender.App, URL: n.url})
	return n
}

// elsewhere is the same installation, as seen from a new machine with an empty data folder.
func (p *private) elsewhere() *private {
	moved := *p
	moved.dataDir = testenv.DataDir(p.t)
	moved.settings = settings{"USERDESK_DATA_DIR=" + moved.dataDir}
	return &moved
}

func TestSomeoneErasedSinceTheBackupIsStillGoneAfterARestore(t *testing.T) {
	t.Parallel()
	for name, storage := range map[string]func(*testing.T) string{
		"disk": func(*testing.T) string { return "" },
		"s3":   func(t *testing.T) string { return fakes3.Start(t).URL },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, n := installPrivate(t, "USERDESK_STORAGE_URL="+storage(t))
			backup := filepath.Join(t.TempDir(), "backup")
			p.do(0, "backup -o "+backup, "cannot be restored without the secret")
			request := n.startErasure(7)
			n.await(request, "completed")
			n.api.Post("/api/v1/users", `{"email":"later@example.com"}`).Expect(http.StatusCreated)

			p.do(1, "restore --replace "+backup, "stop it, then restore")
			n.stop()
			p.do(1, "restore "+backup, "add --replace")
			p.do(0, "restore --replace "+backup, "erased again from the ledger: 1.")

			listed := p.do(0, "export --workspace acme --fields /email -o -", email(6), email(8))
			testenv.Equal(t, strings.Contains(listed, email(7)) || strings.Contains(listed, "later@"), false)
			n = p.start()
			n.expectExport(p.export, everyoneBut(backedUp, 7))
			n.await(request, "completed")
			n.await(n.create("imports", strings.Join(records(backedUp), "\n")), "completed").Has("suppressed", "1").Has("created", "0")
		})
	}
}

func TestAnErasureWhoseLedgerEntryNeverReachedStorageSurvivesARestore(t *testing.T) {
	t.Parallel()
	s3 := fakes3.Start(t)
	p, n := installPrivate(t, "USERDESK_STORAGE_URL="+s3.URL)
	backup := filepath.Join(t.TempDir(), "backup")
	p.do(0, "backup -o "+backup)
	s3.Inject(fakes3.Full)
	request := n.startErasure(7)
	testenv.Eventually(t, "the user is erased", func() bool { return n.api.Get(request).Text("erased_at") != "" })
	n.stop()

	// The first restore fails halfway, and nothing may run on what it left.
	s3.Inject(func(w http.ResponseWriter, r *http.Request) bool {
		return strings.Contains(r.URL.Path, "/exports/") && fakes3.Full(w, r)
	})
	p.do(1, "restore --replace "+backup, "File storage is full.")
	p.do(1, "export --workspace acme -o -", "was interrupted")
	s3.Inject(nil)
	p.do(0, "restore --replace "+backup, "erased again from the ledger: 1.")
	p.start().expectExport(p.export, everyoneBut(backedUp, 7))
}

func TestARestoreIntoAnEmptyFolderOpensWhole(t *testing.T) {
	t.Parallel()
	p, n := installPrivate(t)
	user := "/api/v1/users/" + n.api.Get("/api/v1/users?limit=1").Text("items.0.sub")
	file := user + "/files/" + n.api.With("Content-Type", "application/octet-stream").Post(user+"/files?name=a.txt", "made up").Expect(http.StatusCreated).Text("id")
	plain, withSecret := filepath.Join(t.TempDir(), "plain"), filepath.Join(t.TempDir(), "with-secret")
	p.do(0, "backup -o "+plain)
	p.do(0, "backup --include-secret -o "+withSecret, "anyone who has the file can read")
	n.stop()

	secret, err := os.ReadFile(filepath.Join(p.dataDir, "secret"))
	testenv.OK(t, err)
	content, err := os.ReadFile(plain)
	testenv.OK(t, err)
	testenv.Equal(t, bytes.Contains(content, bytes.TrimSpace(secret)) || bytes.Contains(content, []byte("PGDMP")), false)

	bySetting, byBackup := p.elsewhere(), p.elsewhere()
	bySetting.do(1, "backup -o -", "nothing to back up")
	bySetting.do(1, "restore "+plain, "cannot be restored without it")
	append(bySetting.settings, fmt.Sprintf("USERDESK_SECRET=%x", sha256.Sum256(secret))).run(t, 1, []string{"restore", plain}, "another secret")
	bySetting.settings = append(bySetting.settings, "USERDESK_SECRET_FILE="+filepath.Join(p.dataDir, "secret"))
	content[len(content)/2]++
	testenv.OK(t, os.WriteFile(plain+".damaged", content, 0o600))
	bySetting.do(1, "restore "+plain+".damaged", "damaged")
	bySetting.do(1, "restore "+program, "is not a file that")

	for backup, moved := range map[string]*private{plain: bySetting, withSecret: byBackup} {
		moved.do(0, "restore "+backup)
		moved.do(0, "doctor")
		n = moved.start()
		n.expectExport(p.export, everyoneBut(backedUp))
		testenv.Equal(t, n.api.Get(file).Expect(http.StatusOK).Body, "made up")
	}
}
