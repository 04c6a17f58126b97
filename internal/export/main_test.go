package export_test

import (
	"crypto/sha256"
	"encoding/hex"
	"flag"
	"fmt"
	"io"
	"net/http"
	"path"
	"strings"
	"sync"
	"testing"

	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/export"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
	"userdesk/models"
)

func TestMain(m *testing.M) {
	// The property tests draw the same cases each time, unless -rapid.seed asks for others.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	testenv.Main(m)
}

// desk is the app with the steps that these tests repeat.
type desk struct {
	*testenv.App
	t *testing.T
}

func newDesk(t *testing.T, adjust ...func(*config.Config)) desk {
	return desk{testenv.New(t, adjust...), t}
}

func newDeskOnS3(t *testing.T) (desk, *fakes3.Server) {
	s3 := fakes3.Start(t)
	return newDesk(t, func(c *config.Config) { c.StorageURL = s3.URL }), s3
}

func (d desk) addPeople(count int) []*models.User {
	records := make([]string, count)
	for i := range records {
		records[i] = fmt.Sprintf(`{"external_id":"u%d","email":"person%[1]d@example.com","name":"Line\none, \"%[1]d\"","custom_attributes":{"plan":"pro"}}`, i)
	}
	var users []*models.User
	for _, result := range d.Write(records...) {
		users = append(users, result.User)
	}
	return users
}

func picking(format models.ExportFormat, pointers ...string) export.Request {
	r := export.Request{Layout: models.ExportLayout{Format: format}}
	for _, pointer := range pointers {
		pointer, name, _ := strings.Cut(pointer, "=")
		r.Layout.Columns = append(r.Layout.Columns, models.ExportColumn{Pointer: pointer, Name: name})
	}
	return r
}

func (d desk) create(r export.Request) *models.Export {
	d.t.Helper()
	e, err := d.Exports.Create(d.t.Context(), d.Caller, r)
	testenv.OK(d.t, err)
	return e
}

func (d desk) reload(e *models.Export) *models.Export {
	d.t.Helper()
	e, err := d.Exports.Get(d.t.Context(), d.Acme, e.ID)
	testenv.OK(d.t, err)
	return e
}

// ended waits until a worker has done with the export.
func (d desk) ended(e *models.Export) *models.Export {
	d.t.Helper()
	testenv.Eventually(d.t, "the export has ended", func() bool { return !d.reload(e).Status.Pending() })
	return d.reload(e)
}

func (d desk) token(e *models.Export) string {
	d.t.Helper()
	link, err := d.Exports.Link(d.Caller, e, export.LinkOptions{Secrets: true})
	testenv.OK(d.t, err)
	return path.Base(link)
}

// download waits for the export, and checks its bytes against its size and checksum.
func (d desk) download(e *models.Export) string {
	d.t.Helper()
	if e = d.ended(e); e.Status != models.ExportCompleted {
		d.t.Fatalf("the export is %s: %s", e.Status, e.Failure)
	}
	file, err := d.Exports.Open(d.t.Context(), d.token(e))
	testenv.OK(d.t, err)
	defer file.Close()
	content, err := io.ReadAll(file)
	testenv.OK(d.t, err)
	sum := sha256.Sum256(content)
	testenv.Equal(d.t, fmt.Sprint(len(content), hex.EncodeToString(sum[:])), fmt.Sprint(e.Size, e.SHA256))
	return string(content)
}

// piped runs an export as the command does.
func (d desk) piped(r export.Request) string {
	d.t.Helper()
	var out strings.Builder
	_, err := d.Exports.WriteStream(d.t.Context(), d.Caller, r, &out, export.Observer{})
	testenv.OK(d.t, err)
	return out.String()
}

// erase does what an erasure does to the directory and the exports.
func (d desk) erase(users ...*models.User) (holdings map[int64][]*export.Holding) {
	d.t.Helper()
	testenv.OK(d.t, d.DB.Transact(d.t.Context(), func(tx *database.Tx) error {
		_, err := d.Users.LockWrites(tx, d.Acme)
		testenv.OK(d.t, err)
		holdings, err = d.Exports.Forget(tx, d.Acme, users)
		testenv.OK(d.t, err)
		_, err = d.Users.Remove(tx, d.Acme, users, d.Now())
		return err
	}))
	return holdings
}

func (d desk) stillHeld(user *models.User) bool {
	d.t.Helper()
	held, err := d.Exports.StillHeld(d.t.Context(), d.Acme, []int64{user.ID})
	testenv.OK(d.t, err)
	return len(held) > 0
}

func (d desk) storedKeys() (keys []string) {
	d.t.Helper()
	for entry, err := range d.Blobs.List(d.t.Context(), "exports/") {
		testenv.OK(d.t, err)
		keys = append(keys, entry.Key)
	}
	return keys
}

func (d desk) count(query string) (n int) {
	d.t.Helper()
	testenv.OK(d.t, d.DB.Gorm(d.t.Context()).Raw("SELECT count(*) FROM "+query).Scan(&n).Error)
	return n
}

func (d desk) sweep() {
	d.t.Helper()
	testenv.OK(d.t, d.Jobs.SweepNow(d.t.Context()))
}

// holdUpload stops the next worker that stores a file's data: after its snapshot, and before it publishes.
func holdUpload(t *testing.T, s3 *fakes3.Server) (arrived <-chan struct{}, release func()) {
	first, reached, released := make(chan struct{}, 1), make(chan struct{}), make(chan struct{})
	first <- struct{}{}
	s3.Inject(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.Method == http.MethodPut && strings.HasSuffix(r.URL.Path, "/data") {
			select {
			case <-first:
				close(reached)
				<-released
			default:
			}
		}
		return false
	})
	release = sync.OnceFunc(func() { close(released) })
	t.Cleanup(release)
	return reached, release
}
