package connectors_test

import (
	"strings"
	"testing"
	"time"

	"userdesk/internal/connectors"
	"userdesk/internal/importer"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func source(url, query string) models.SystemDefinition {
	return models.SystemDefinition{Name: "Customers", Kind: models.SystemSource, URL: url, Query: query}
}

// lastRun waits until no run of the source is due, and returns its latest.
func (d *desk) lastRun(system *models.System) *importer.Import {
	d.t.Helper()
	testenv.Eventually(d.t, "the run ends", func() bool { return !d.status(system).RunDue(d.Now()) })
	return d.status(system).Runs[0]
}

func (d *desk) run(system *models.System, want models.ImportCounts) {
	d.t.Helper()
	testenv.OK(d.t, d.Systems.StartRun(d.t.Context(), d.Caller, system.ID, false))
	run := d.lastRun(system)
	testenv.Equal(d.t, run.Failure, "")
	testenv.Equal(d.t, run.Counts, want)
}

func TestASourceKeepsTheTypesOfItsColumns(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec(`CREATE TABLE people AS SELECT 9007199254740993 AS id, 'Dee@example.com' AS contact, true AS email_verified, '+44 20 7946 0000' AS phone,
		'1990-02-03'::date AS birthdate, '2020-01-02 03:04:05+02'::timestamptz AS created_at, ARRAY['a,b', 'c'] AS roles, '00123' AS member_no,
		12.50 AS balance, '{"dark": true}'::jsonb AS prefs, 'x' AS password_hash, 'x' AS internal`)
	definition := source(shop.URL, "SELECT * FROM people; -- All of them.")
	definition.Mapping = map[string]string{"contact": "/email", "internal": ""}
	system := d.add(definition)
	d.StartWorkers()
	d.run(system, models.ImportCounts{Created: 1})
	u := d.User("9007199254740993")
	testenv.Equal(t, []string{u.Email, u.PhoneNumber, u.Birthdate, u.CreatedAt.Format(time.RFC3339)},
		[]string{"Dee@example.com", "+44 20 7946 0000", "1990-02-03", "2020-01-02T01:04:05Z"})
	testenv.Equal(t, u.Roles, []string{"a,b", "c"})
	testenv.Equal(t, u.EmailVerified, true)
	testenv.Equal(t, u.CustomAttributes, `{"balance":12.50,"member_no":"00123","prefs":{"dark":true}}`)
	d.run(system, models.ImportCounts{Unchanged: 1})

	shop.Exec("UPDATE people SET phone = NULL, balance = NULL, created_at = NULL, email_verified = NULL, roles = NULL, birthdate = NULL")
	d.run(system, models.ImportCounts{Updated: 1})
	u = d.User("9007199254740993")
	testenv.Equal(t, u.PhoneNumber+u.Birthdate, "")
	testenv.Equal(t, u.CustomAttributes, `{"member_no":"00123","prefs":{"dark":true}}`)
	d.run(system, models.ImportCounts{Unchanged: 1})
}

func TestASourceNeitherBringsBackTheErasedNorClearsAnID(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	system := d.add(source(shop.URL, "SELECT id, email FROM customers UNION ALL SELECT NULL, 'bob@example.com'"))
	d.StartWorkers()
	d.run(system, models.ImportCounts{Created: 3, Unchanged: 1})
	testenv.Equal(t, d.User("2").Email, "bob@example.com")

	_, err := d.Privacy.Open(t.Context(), d.Caller, ann.Email, privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	testenv.Eventually(t, "Ann is erased", func() bool { return d.count("users") == 2 })
	d.run(system, models.ImportCounts{Suppressed: 1, Unchanged: 3})
	d.nowhere(ann.Email)
}

func TestAnIncrementalSourceAllowsForLateCommitsAndTies(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec(`UPDATE customers SET changed_at = CASE id WHEN 1 THEN '2024-01-01 12:00Z'::timestamptz ELSE '2023-01-01' END`)
	definition := source(shop.URL, "SELECT id, email, changed_at FROM customers")
	definition.ChangedAt, definition.Mapping = "changed_at", map[string]string{"changed_at": ""}
	system := d.add(definition)
	d.StartWorkers()
	d.run(system, models.ImportCounts{Created: 3})
	d.run(system, models.ImportCounts{Unchanged: 1})

	shop.Exec(`INSERT INTO customers (id, changed_at) VALUES (20, '2024-01-01 12:00Z'), (21, '2024-01-01 11:46Z')`)
	d.run(system, models.ImportCounts{Created: 2, Unchanged: 1})

	// Once the newest value has stood for the overlap, its rows are read one last time.
	d.Advance(16 * time.Minute)
	d.run(system, models.ImportCounts{Unchanged: 3})
	d.run(system, models.ImportCounts{})

	// Neither a row with no date nor one from the future is lost, or moves the mark.
	shop.Exec(`INSERT INTO customers (id, changed_at) VALUES (22, NULL), (23, '2999-01-01'), (24, 'infinity')`)
	d.run(system, models.ImportCounts{Created: 3})
	shop.Exec(`DELETE FROM customers WHERE id > 21; INSERT INTO customers (id, changed_at) VALUES (25, '2024-06-01')`)
	d.run(system, models.ImportCounts{Created: 1})

	testenv.OK(t, d.Systems.StartRun(t.Context(), d.Caller, system.ID, true))
	testenv.Equal(t, d.lastRun(system).Counts, models.ImportCounts{Unchanged: 6})
	definition.Query = "SELECT id, email, name, changed_at FROM customers"
	d.add(definition)
	d.run(system, models.ImportCounts{Updated: 3, Unchanged: 3})
}

func TestATransactionThatOutlastsTheOverlapIsWaitedFor(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	definition := source(shop.URL, "SELECT id, changed_at AS updated_at FROM customers")
	definition.ChangedAt = "updated_at"
	system := d.add(definition)
	slow := shop.Connect()
	_, err := slow.Exec(t.Context(), "BEGIN; INSERT INTO customers (id) VALUES (20)")
	testenv.OK(t, err)
	shop.Exec("UPDATE customers SET changed_at = now()")
	d.StartWorkers()
	d.run(system, models.ImportCounts{Created: 3})
	d.Advance(time.Hour)
	d.run(system, models.ImportCounts{Unchanged: 3})
	_, err = slow.Exec(t.Context(), "COMMIT")
	testenv.OK(t, err)
	d.run(system, models.ImportCounts{Created: 1, Unchanged: 3})
}

func TestADateAsChangedAtRereadsItsWholeDay(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec("UPDATE customers SET changed_at = '2024-01-10'::date - id * 2")
	definition := source(shop.URL, "SELECT id, name, changed_at::date AS updated_at FROM customers")
	definition.ChangedAt = "updated_at"
	system := d.add(definition)
	d.StartWorkers()
	d.run(system, models.ImportCounts{Created: 3})
	d.Advance(time.Hour)
	d.run(system, models.ImportCounts{Unchanged: 1})
	shop.Exec("UPDATE customers SET name = 'Ann Aspen' WHERE id = 1")
	d.run(system, models.ImportCounts{Updated: 1})
}

func TestAScheduledSourceThatIsDownOrEmptyRemovesNobody(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	definition := source(shop.URL, "SELECT id, email FROM customers")
	definition.EveryMinutes = 60
	system := d.add(definition)
	d.StartWorkers()
	testenv.Equal(t, d.lastRun(system).Counts.Created, 3)
	next := func(change func()) *importer.Import {
		change()
		d.add(definition)
		d.Advance(61 * time.Minute)
		testenv.OK(t, d.Jobs.SweepNow(t.Context()))
		return d.lastRun(system)
	}
	empty := next(func() { definition.Query += " WHERE false" })
	testenv.Equal(t, []any{empty.Status, empty.Counts}, []any{models.ImportCompleted, models.ImportCounts{}})
	for want, change := range map[string]func(){
		"nothing is listening": func() { definition.URL = remote.DownDatabase(t) },
		"read-only":            func() { definition.URL, definition.Query = shop.URL, "SELECT id FROM customers FOR UPDATE" },
		"22P02":                func() { definition.URL, definition.Query = shop.URL, "SELECT email::int AS id FROM customers" },
	} {
		if run := next(change); run.Status != models.ImportFailed || !strings.Contains(run.Failure, want) || strings.Contains(run.Failure, ann.Email) {
			t.Errorf("the run is %s (%s), want %q", run.Status, run.Failure, want)
		}
	}
	testenv.Equal(t, d.count("users"), 3)
	testenv.Equal(t, d.count("imports"), 5)
}

func TestARunThatBreaksOffDoesNotMoveTheMark(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec(`INSERT INTO customers (id, name, changed_at) SELECT n, '1', now() - n * interval '1 day' FROM generate_series(101, 1300) n;
		UPDATE customers SET name = CASE id WHEN 1300 THEN 'x' ELSE '1' END`)
	definition := source(shop.URL, "SELECT id, name::int AS level, changed_at AS updated_at FROM customers")
	definition.ChangedAt = "updated_at"
	system := d.add(definition)
	d.StartWorkers()
	testenv.OK(t, d.Systems.StartRun(t.Context(), d.Caller, system.ID, false))
	testenv.Equal(t, d.lastRun(system).Status, models.ImportFailed)
	shop.Exec("UPDATE customers SET name = '1' WHERE id = 1300")
	written := d.count("users")
	d.run(system, models.ImportCounts{Created: 1203 - written, Unchanged: written})
}

func TestTestPreviewsASource(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	try := func(query, changedAt string) *connectors.Trial {
		definition := source(shop.URL, query)
		definition.ChangedAt = changedAt
		trial, err := d.Systems.Try(t.Context(), d.author, 0, definition, connectors.Subject{})
		testenv.OK(t, err)
		return trial
	}
	trial := try("SELECT id, email, CASE id WHEN 2 THEN 'soon' END AS birthdate FROM customers ORDER BY id", "")
	testenv.Equal(t, trial.Failure, "")
	testenv.Equal(t, trial.Plan.Columns[0].Target, "/external_id")
	testenv.Equal(t, trial.Plan.Columns[1].Samples, []string{"ann@example.com", "bob@example.com", "cy@example.com"})
	if len(trial.Rejections) != 1 || !strings.HasPrefix(trial.Rejections[0], "Row 2:") {
		t.Error(trial.Rejections)
	}
	for _, c := range [][3]string{
		{"SELECT name FROM customers", "", "No column identifies a user"},
		{"SELECT id, name AS id FROM customers", "", "two columns named"},
		{"SELECT FROM customers", "", "no columns"},
		{"SELECT id FROM customers", "changed_at", "has no column"},
		{"SELECT id FROM customers", "id", "must be a timestamp"},
		{"SELECT mail FROM customers", "", `column "mail" does not exist`},
	} {
		if trial := try(c[0], c[1]); !strings.Contains(trial.Failure+trial.Detail, c[2]) {
			t.Errorf("%s: got %+v, want %q", c[0], trial, c[2])
		}
	}
	testenv.Equal(t, d.count("users")+d.count("imports")+d.count("systems"), 0)
}
