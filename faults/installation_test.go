//go:build faults

package faults

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"userdesk/internal/config"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/fakes3"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

// people makes an import of several batches, and with padding an export of three parts in S3.
const people = 2500

var padding = strings.Repeat("made-up ", 900)

// installation is a database and S3 storage for nodes to share. The embedded
// site has no workers: it is there to prepare data, sign in and look behind the nodes.
type installation struct {
	*console.Site
	t   *testing.T
	s3  *fakes3.Server
	key *script.Script
}

func install(t *testing.T, adjust ...func(*config.Config)) *installation {
	s3 := fakes3.Start(t)
	site := console.Start(t, append(adjust, func(c *config.Config) { c.StorageURL = s3.URL })...)
	script.Document(t, site)
	return &installation{Site: site, t: t, s3: s3, key: script.New(t, site, models.KeyToken)}
}

// serve starts a node with a data folder of its own, so that it can share nothing through it.
func (in *installation) serve(flags ...string) *node {
	in.t.Helper()
	n := settings{
		"DATABASE_URL=" + in.Config.DatabaseURL, "USERDESK_SECRET=" + in.Config.Secret,
		"USERDESK_STORAGE_URL=" + in.s3.URL, "USERDESK_DATA_DIR=" + in.t.TempDir(),
	}.serve(in.t, flags...)
	n.api = in.key.At(&console.Site{App: in.App, URL: n.url})
	return n
}

func email(n int) string { return fmt.Sprintf("person%04d@example.com", n) }

func records(count int) []string {
	all := make([]string, count)
	for n := range all {
		all[n] = fmt.Sprintf(`{"email":%q,"custom_attributes":{"padding":%q}}`, email(n), padding)
	}
	return all
}

// everyoneBut returns the emails of the first count people, less the erased.
func everyoneBut(count int, erased ...int) (emails []string) {
	for n := range count {
		if !slices.Contains(erased, n) {
			emails = append(emails, email(n))
		}
	}
	return emails
}

func (n *node) create(path, body string) string {
	n.t.Helper()
	path = "/api/v1/" + path
	return path + "/" + n.api.Post(path, body).Expect(http.StatusCreated).Text("id")
}

func (n *node) startExport() string {
	return n.create("exports", `{"fields":["/email","/custom_attributes/padding"]}`)
}

func (n *node) startErasure(person int) string {
	return n.create("requests", fmt.Sprintf(`{"type":"erasure","user":%q,"run_now":true}`, email(person)))
}

// await waits until the work at path has that status. It must not end in the other way first.
func (n *node) await(path, status string) (reply *script.Reply) {
	n.t.Helper()
	testenv.Eventually(n.t, path+" is "+status, func() bool {
		reply = n.api.Get(path).Expect(http.StatusOK)
		if got := reply.Text("status"); got != status && (got == "completed" || got == "failed") {
			n.t.Fatalf("want %s, got %s", status, reply.Body)
		}
		return reply.Text("status") == status
	})
	return reply
}

// awaitResumed is await for work that was interrupted just now, and must be done within a minute.
func (n *node) awaitResumed(path string) *script.Reply {
	n.t.Helper()
	interrupted := time.Now()
	reply := n.await(path, "completed")
	took := time.Since(interrupted).Round(time.Second)
	if n.t.Logf("completed %s after the fault", took); took > time.Minute {
		n.t.Error("that is more than a minute")
	}
	return reply
}

// expectExport downloads an export, and checks it against its checksum, its count and the people it should hold.
func (n *node) expectExport(path string, emails []string) {
	n.t.Helper()
	status := n.await(path, "completed")
	file, err := fetch(status.Text("download_url"))
	testenv.OK(n.t, err)
	rows, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
	testenv.OK(n.t, err)
	var got []string
	for _, row := range rows[1:] {
		if row[1] == padding {
			got = append(got, row[0])
		}
	}
	slices.Sort(got)
	testenv.Equal(n.t, got, emails)
	status.Has("rows", fmt.Sprint(len(rows)-1)).Has("sha256", fmt.Sprintf(`"%x"`, sha256.Sum256(file)))
}

func (in *installation) count(query string) (count int) {
	in.t.Helper()
	testenv.OK(in.t, in.DB.Gorm(in.t.Context()).Raw("SELECT count(*) FROM "+query).Scan(&count).Error)
	return count
}

func (in *installation) stored(prefix string) (keys []string) {
	in.t.Helper()
	for entry, err := range in.Blobs.List(in.t.Context(), prefix) {
		testenv.OK(in.t, err)
		keys = append(keys, entry.Key)
	}
	return keys
}

// expectTidy waits until storage holds no unfinished write, and no file but those of that many exports and erasures.
func (in *installation) expectTidy(exports, erasures int) {
	in.t.Helper()
	defer func() {
		if in.t.Failed() {
			in.t.Logf("storage holds %v and %d unfinished writes", in.stored(""), in.s3.Unfinished())
		}
	}()
	const filesOfAnExport, storageID = 2, 1
	testenv.Eventually(in.t, "storage is tidy", func() bool {
		return in.s3.Unfinished() == 0 && len(in.stored("")) == exports*filesOfAnExport+erasures+storageID && len(in.stored("ledger/")) == erasures
	})
}

// A trap stops a worker at one exact step. reached waits for that, and release lets it go on.
type trap struct{ reached, release func() }

// trapUpload stops the first upload to S3 whose URL has the text.
func (in *installation) trapUpload(text string) trap {
	held, release := in.s3.Stall(func(r *http.Request) bool {
		return r.Method != http.MethodGet && r.ContentLength > 0 && strings.Contains(r.RequestURI, text)
	})
	return trap{func() { testenv.Eventually(in.t, "an upload of "+text+" begins", held) }, release}
}

// trapStatement stops whichever statement fires the trigger, such as "DELETE ON users FOR EACH ROW".
func (in *installation) trapStatement(trigger string) trap {
	ctx := in.t.Context()
	holder, err := in.DB.SQL().Conn(ctx)
	testenv.OK(in.t, err)
	in.t.Cleanup(func() { testenv.OK(in.t, holder.Close()) })
	_, err = holder.ExecContext(ctx, `SELECT pg_advisory_lock(7, 7);
		CREATE FUNCTION trap() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(7, 7); RETURN NULL; END';
		CREATE TRIGGER trap AFTER `+trigger+` EXECUTE FUNCTION trap()`)
	testenv.OK(in.t, err)
	const waiting = "pg_locks JOIN pg_database d ON d.oid = database WHERE datname = current_database() AND classid = 7 AND objid = 7 AND NOT granted"
	return trap{
		reached: func() { testenv.Eventually(in.t, trigger+" fires", func() bool { return in.count(waiting) > 0 }) },
		release: func() {
			_, err := holder.ExecContext(ctx, "SELECT pg_advisory_unlock(7, 7)")
			testenv.OK(in.t, err)
		},
	}
}
