package connectors_test

import (
	"encoding/hex"
	"strings"
	"sync"
	"testing"
	"time"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var ann = connectors.Subject{RequestID: 1, Sub: "6f1c1f0e-8a55-4c0b-9d55-0d6a2f1b7a01", ExternalID: "1", Email: "ann@example.com"}

// desk is the app with a listener of the test's own in place of the erasure service.
type desk struct {
	*testenv.App
	t      *testing.T
	author connectors.Author

	mutex sync.Mutex
	// completions counts, for each request, the transactions that saw all its steps ended.
	completions map[int64]int
}

func newDesk(t *testing.T) *desk {
	t.Parallel()
	a := testenv.New(t, remote.AllowLoopback)
	d := &desk{App: a, t: t, author: connectors.Author{Caller: a.Caller}, completions: map[int64]int{}}
	a.Systems.OnStepsChanged(func(_ *database.Tx, _ int64, changed map[int64]models.Steps) error {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		for id, steps := range changed {
			if steps.Ended() {
				d.completions[id]++
			}
		}
		return nil
	})
	return d
}

func (d *desk) add(definition models.SystemDefinition) *models.System {
	d.t.Helper()
	saved, err := d.Systems.Save(d.t.Context(), d.author, definition)
	testenv.OK(d.t, err)
	return saved.System
}

func (d *desk) status(system *models.System) *connectors.Status {
	d.t.Helper()
	status, err := d.Systems.Status(d.t.Context(), d.Acme, system.ID)
	testenv.OK(d.t, err)
	return status
}

func target(url string, statements ...string) models.SystemDefinition {
	return models.SystemDefinition{Name: "Shop", Kind: models.SystemTarget, URL: url, Statements: statements}
}

func webhook(name string, to *remote.Receiver) models.SystemDefinition {
	return models.SystemDefinition{Name: name, Kind: models.SystemWebhook, URL: to.URL, Secret: remote.Secret}
}

var task = models.SystemDefinition{Name: "Print shop", Kind: models.SystemManual, Instructions: "Ring them."}

const (
	deleteOrders   = "DELETE FROM orders WHERE customer_id = @external_id"
	deleteCustomer = "DELETE FROM customers WHERE id = @external_id"
)

func (d *desk) start(subjects ...connectors.Subject) (stepsEach int) {
	d.t.Helper()
	testenv.OK(d.t, d.DB.Transact(d.t.Context(), func(tx *database.Tx) (err error) {
		stepsEach, err = d.Systems.StartSteps(tx, d.Acme, subjects)
		return err
	}))
	return stepsEach
}

// runAfter moves the clock on and makes the attempts that are then due.
func (d *desk) runAfter(pause time.Duration) {
	d.t.Helper()
	d.Advance(pause)
	testenv.OK(d.t, d.Systems.RunDue(d.t.Context(), d.Acme))
}

// erase starts a request's steps, makes the first attempt at each, and returns the first step.
func (d *desk) erase(subject connectors.Subject) models.Step {
	d.t.Helper()
	d.start(subject)
	d.runAfter(0)
	return d.steps(subject.RequestID)[0]
}

func (d *desk) steps(requestID int64) models.Steps {
	d.t.Helper()
	steps, err := d.Systems.Steps(d.DB.Gorm(d.t.Context()), d.Acme.ID, requestID)
	testenv.OK(d.t, err)
	return steps[requestID]
}

// step is the first step of Ann's request.
func (d *desk) step() models.Step { return d.steps(ann.RequestID)[0] }

func (d *desk) expect(step models.Step, state models.StepState, attempts int, summary string) {
	d.t.Helper()
	if step.State != state || step.Attempts != attempts || !strings.Contains(step.Summary(), summary) {
		d.t.Fatalf("the step is %s after %d attempts (%s), want %s after %d (%s)", step.State, step.Attempts, step.Summary(), state, attempts, summary)
	}
}

func (d *desk) count(table string) (rows int64) {
	d.t.Helper()
	testenv.OK(d.t, d.DB.Gorm(d.t.Context()).Table(table).Count(&rows).Error)
	return rows
}

// nowhere fails if a marker can be read, as text or as bytes, in any table or in the log.
func (d *desk) nowhere(markers ...string) {
	d.t.Helper()
	var dump string
	testenv.OK(d.t, d.DB.Gorm(d.t.Context()).Raw(`SELECT string_agg(query_to_xml(format('SELECT t::text FROM %I t', tablename), false, false, '')::text, '')
		FROM pg_tables WHERE schemaname = 'public'`).Scan(&dump).Error)
	if !strings.Contains(dump, d.Acme.Key) {
		d.t.Fatal("the dump is missing the workspace itself")
	}
	for _, marker := range markers {
		if strings.Contains(dump+d.Logs(), marker) || strings.Contains(dump, hex.EncodeToString([]byte(marker))) {
			d.t.Errorf("%q can be read in the database or the log", marker)
		}
	}
}
