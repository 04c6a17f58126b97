package privacy_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"userdesk/internal/config"
	"userdesk/internal/export"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const (
	day   = 24 * time.Hour
	ada   = `{"external_id":"ada-1","email":"Ada@example.com","name":"Ada Lovelace"}`
	grace = `{"external_id":"grace-2","email":"grace@example.com","name":"Grace Hopper"}`
)

var (
	later    = privacy.Opening{Type: models.RequestErasure}
	rightNow = privacy.Opening{Type: models.RequestErasure, RunNow: true}
	access   = privacy.Opening{Type: models.RequestAccess}
)

// desk is an app, with short ways to do what every test here does.
type desk struct {
	*testenv.App
	t testing.TB
}

func newDesk(t testing.TB, adjust ...func(*config.Config)) desk {
	return desk{testenv.New(t, adjust...), t}
}

// must ends the test on an error, and otherwise passes the value on: must(call())(t).
func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		testenv.OK(t, err)
		return value
	}
}

func (d desk) operator(id int64, role models.Role) models.Caller {
	return models.Caller{Workspace: d.Acme, Actor: models.Actor{Kind: models.ActorOperator, Ref: id}, Role: role}
}

func (d desk) open(identifier string, o privacy.Opening) *models.Request {
	d.t.Helper()
	return must(d.Privacy.Open(d.t.Context(), d.Caller, identifier, o))(d.t)
}

func (d desk) openAll(identifiers []string, o privacy.Opening) []int64 {
	d.t.Helper()
	matches := must(d.Privacy.Preview(d.t.Context(), d.Acme, o.Type, identifiers))(d.t)
	return must(d.Privacy.OpenAll(d.t.Context(), d.Caller, identifiers, d.Privacy.Fingerprint(matches), o))(d.t)
}

// complete opens a request and does its work.
func (d desk) complete(identifier string, o privacy.Opening) *models.Request {
	d.t.Helper()
	r := must(d.Privacy.Run(d.t.Context(), d.Acme, d.open(identifier, o).ID))(d.t)
	if r.Status != models.RequestCompleted {
		d.t.Fatalf("the request is %s: %s", r.Status, r.Cause)
	}
	return r
}

func (d desk) work() {
	d.t.Helper()
	testenv.OK(d.t, d.Privacy.RunErasures(d.t.Context(), d.Acme))
}

func (d desk) get(id int64) *models.Request {
	d.t.Helper()
	return must(d.Privacy.Get(d.t.Context(), d.Acme, id))(d.t)
}

func (d desk) expect(id int64, status models.RequestStatus) *models.Request {
	d.t.Helper()
	r := d.get(id)
	if r.Status != status {
		d.t.Fatalf("request %d is %s (%s), want %s", id, r.Status, r.Cause, status)
	}
	return r
}

func (d desk) await(id int64, status models.RequestStatus) {
	d.t.Helper()
	testenv.Eventually(d.t, "the request is "+string(status), func() bool { return d.get(id).Status == status })
}

func (d desk) receipt(id int64) *privacy.Receipt {
	d.t.Helper()
	return must(d.Privacy.Receipt(d.t.Context(), d.Acme, id))(d.t)
}

func (d desk) exists(id string) bool {
	d.t.Helper()
	_, err := d.Users.Get(d.t.Context(), d.Acme, id)
	if !models.IsKind(err, models.KindNotFound) {
		testenv.OK(d.t, err)
	}
	return err == nil
}

func (d desk) exec(statements string) {
	d.t.Helper()
	must(d.DB.SQL().ExecContext(d.t.Context(), statements))(d.t)
}

func (d desk) count(from string) (count int64) {
	d.t.Helper()
	testenv.OK(d.t, d.DB.SQL().QueryRowContext(d.t.Context(), "SELECT count(*) FROM "+from).Scan(&count))
	return count
}

func (d desk) stored(prefix string) (keys []string) {
	d.t.Helper()
	for entry, err := range d.Blobs.List(d.t.Context(), prefix) {
		testenv.OK(d.t, err)
		keys = append(keys, entry.Key)
	}
	return keys
}

func (d desk) addFile(id, name, content string) {
	d.t.Helper()
	must(d.Users.AddFile(d.t.Context(), d.Caller, id, name, strings.NewReader(content)))(d.t)
}

// export needs the workers.
func (d desk) export(r export.Request) *models.Export {
	d.t.Helper()
	e := must(d.Exports.Create(d.t.Context(), d.Caller, r))(d.t)
	testenv.Eventually(d.t, "the export has ended", func() bool {
		e = must(d.Exports.Get(d.t.Context(), d.Acme, e.ID))(d.t)
		return !e.Status.Pending()
	})
	testenv.Equal(d.t, e.Status, models.ExportCompleted)
	return e
}

func (d desk) linkToken(caller models.Caller, id int64) string {
	d.t.Helper()
	link := must(d.Exports.Link(caller, must(d.Exports.Get(d.t.Context(), d.Acme, id))(d.t), export.LinkOptions{}))(d.t)
	return link[strings.LastIndex(link, "/")+1:]
}

func (d desk) download(caller models.Caller, id int64) string {
	d.t.Helper()
	file := must(d.Exports.Open(d.t.Context(), d.linkToken(caller, id)))(d.t)
	defer file.Close()
	return string(must(io.ReadAll(file))(d.t))
}

func (d desk) stopWorkers() {
	d.t.Helper()
	testenv.OK(d.t, d.Jobs.Stop(d.t.Context()))
}
