package connectors_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func TestATargetErasesOnePerson(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	definition := target(shop.URL, deleteOrders+"; "+deleteCustomer)
	definition.Check = "SELECT FROM customers WHERE id = @external_id OR email = @email"
	d.add(definition)
	d.expect(d.erase(ann), models.StepDone, 1, "DELETE orders: 2 rows; DELETE customers: 1 row; Check: 0 rows.")
	testenv.Equal(t, shop.IDs("customers"), []int{2, 7})
	testenv.Equal(t, shop.IDs("orders"), []int{12})
	testenv.Equal(t, d.completions, map[int64]int{1: 1})
	testenv.Equal(t, d.count("step_subjects"), 0)
}

func TestATargetThatFailsChangesNothing(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec(`CREATE TABLE invoices (customer_id integer REFERENCES customers DEFERRABLE INITIALLY DEFERRED); INSERT INTO invoices VALUES (1)`)
	const blankItems = "UPDATE orders SET item = NULL WHERE customer_id = @external_id"
	for i, c := range []struct {
		statements []string
		maxRows    int
		check      string
		cause      string
	}{
		{[]string{deleteCustomer}, 0, "", "Statement 1 (DELETE customers) failed: a foreign key blocks it (SQLSTATE 23503, orders_customer_id_fkey)"},
		{[]string{deleteOrders, deleteCustomer}, 0, "", "a foreign key blocks it (SQLSTATE 23503, invoices_customer_id_fkey)"},
		{[]string{deleteOrders}, 1, "", "would change 2 rows, over the cap of 1"},
		{[]string{deleteOrders}, 2, "SELECT * FROM customers WHERE email = @email", "The check still found the person"},
		{[]string{deleteOrders, "DELETE FROM nowhere WHERE id = @sub"}, 0, "", "a table does not exist"},
		{[]string{deleteOrders, "UPDATE customers SET id = email::int WHERE email = @email"}, 0, "", "22P02"},
		{[]string{blankItems, "DELETE FROM orders WHERE id = @email OR id = @external_id"}, 0, "", "@email is not an integer"},
	} {
		definition := target(shop.URL, c.statements...)
		definition.MaxRows, definition.Check = c.maxRows, c.check
		d.add(definition)
		subject := ann
		subject.RequestID = int64(i + 1)
		d.expect(d.erase(subject), models.StepFailed, 1, c.cause)
		testenv.Equal(t, shop.IDs("orders"), []int{10, 11, 12})
	}
	d.nowhere(ann.Email, ann.Sub)

	// A retry uses the mended statements.
	d.add(target("", "DELETE FROM invoices WHERE customer_id = @external_id", deleteOrders, deleteCustomer))
	testenv.OK(t, d.Systems.RetrySteps(t.Context(), d.Caller, 1))
	d.runAfter(0)
	d.expect(d.step(), models.StepDone, 2, "DELETE customers: 1 row")
	d.expect(d.steps(2)[0], models.StepFailed, 1, "")
}

func TestTheCapIsAThousandRowsByDefault(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec("INSERT INTO orders SELECT n, 1 FROM generate_series(100, 1098) n; INSERT INTO orders SELECT n, 7 FROM generate_series(2000, 2999) n")
	d.add(target(shop.URL, deleteOrders))
	d.expect(d.erase(ann), models.StepFailed, 1, "1001 rows, over the cap of 1000")
	d.expect(d.erase(connectors.Subject{RequestID: 2, ExternalID: "7"}), models.StepDone, 1, "1000 rows")
}

func TestValuesThatAreMissingOrOfAnotherTypeAreNotBound(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	shop.Exec(`INSERT INTO customers VALUES (8, ''), (9, 'gone@example.com');
		CREATE TABLE devices (id integer, owner uuid); INSERT INTO devices VALUES (1, '` + ann.Sub + `')`)
	d.add(target(shop.URL, deleteCustomer, "UPDATE customers SET id = -id WHERE email = @email", "DELETE FROM devices WHERE owner = @external_id"))
	const notInteger, noEmail = "DELETE customers: not run, as the person's @external_id is not an integer", "UPDATE customers: not run, as the person has no @email"
	for i, c := range []struct {
		subject connectors.Subject
		summary string
	}{
		{connectors.Subject{Sub: ann.Sub}, "DELETE customers: not run, as the person has no @external_id; " + noEmail},
		{connectors.Subject{ExternalID: "007"}, notInteger},
		{connectors.Subject{ExternalID: " 7"}, notInteger},
		{connectors.Subject{ExternalID: "99999999999"}, notInteger},
		{connectors.Subject{ExternalID: "7 OR true", Email: "' OR ''='"}, "UPDATE customers: 0 rows; DELETE devices: not run, as the person's @external_id is not a UUID"},
		{connectors.Subject{Unmatched: "404"}, "DELETE customers: 0 rows; " + noEmail},
		{connectors.Subject{Unmatched: "gone@example.com"}, "UPDATE customers: 1 row"},
		{connectors.Subject{Unmatched: strings.ToUpper(ann.Sub)}, "DELETE devices: 1 row"},
	} {
		c.subject.RequestID = int64(i + 1)
		d.expect(d.erase(c.subject), models.StepDone, 1, c.summary)
	}
	testenv.Equal(t, shop.IDs("customers"), []int{-9, 1, 2, 7, 8})
}

func TestOneParameterCanMeetColumnsOfTwoTypes(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	d.add(target(shop.URL, "DELETE FROM orders WHERE customer_id = @external_id OR item = @external_id"))
	d.expect(d.erase(ann), models.StepDone, 1, "2 rows")
}

func TestATargetThatIsDownIsTriedUntilItIsBack(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	saved, err := d.Systems.Save(t.Context(), d.author, target(remote.DownDatabase(t), deleteOrders))
	testenv.OK(t, err)
	testenv.Equal(t, saved.Warning, "The connection was refused: nothing is listening at that address.")
	d.expect(d.erase(ann), models.StepPending, 1, "refused")
	d.nowhere("made-up-password")
	d.add(target(shop.URL, deleteOrders))
	d.runAfter(time.Minute)
	d.expect(d.step(), models.StepDone, 2, "2 rows")
}

func TestDyingBetweenTheTargetsCommitAndOursKeepsTheTrueCounts(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	d.add(target(shop.URL, deleteOrders, deleteCustomer))
	d.start(ann)
	dying, died := d.Node(), errors.New("the process died")
	dying.Systems.OnStepsChanged(func(*database.Tx, int64, map[int64]models.Steps) error { return died })
	if err := dying.Systems.RunDue(t.Context(), d.Acme); !errors.Is(err, died) {
		t.Fatal(err)
	}
	testenv.Equal(t, shop.IDs("customers"), []int{2, 7})
	d.expect(d.step(), models.StepRunning, 1, "")

	d.runAfter(0)
	d.expect(d.step(), models.StepDone, 2, "DELETE orders: 2 rows; DELETE customers: 1 row.")
	testenv.Equal(t, d.completions[1], 1)
}

func TestAStepSkippedWhileItRunsCommitsNothing(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	d.add(target(shop.URL, deleteOrders))
	shop.Exec("BEGIN; LOCK orders")
	d.start(ann)
	ran := make(chan error)
	go func() { ran <- d.Systems.RunDue(t.Context(), d.Acme) }()
	testenv.Eventually(t, "the step runs", func() bool { return d.step().State == models.StepRunning })
	testenv.OK(t, d.Systems.Skip(t.Context(), d.Caller, 1, d.step().ID, models.SkipLegalGround))
	shop.Exec("COMMIT")
	testenv.OK(t, <-ran)
	d.expect(d.step(), models.StepSkipped, 1, "legal ground")
	testenv.Equal(t, shop.IDs("orders"), []int{10, 11, 12})
}

func TestAccessQueries(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	definition := target(shop.URL, deleteOrders)
	definition.AccessQueries = []string{"SELECT id, item FROM orders WHERE customer_id = @external_id ORDER BY id", "SELECT @sub::text"}
	d.add(definition)
	records, err := d.Systems.AccessRecords(t.Context(), d.Acme, connectors.Subject{ExternalID: "1"})
	testenv.OK(t, err)
	testenv.Equal(t, records, []connectors.Records{
		{System: "Shop", Name: "orders", Columns: []string{"id", "item"}, Rows: [][]string{{"10", "Kettle"}, {"11", ""}}},
		{System: "Shop", Name: "query 2", NotRun: "the person has no @sub"},
	})

	for query, want := range map[string]string{
		"SELECT * FROM orders WHERE customer_id = @external_id FOR UPDATE": "read-only",
		"SELECT email::int FROM customers WHERE email = @email":            "22P02",
		"SELECT repeat(@email, 100000) FROM generate_series(1, 20)":        "limit of 16 MiB",
	} {
		definition.AccessQueries = []string{query}
		d.add(definition)
		_, err = d.Systems.AccessRecords(t.Context(), d.Acme, ann)
		if message := testenv.Refused(t, err, models.KindUnavailable).Message; !strings.Contains(message, want) || strings.Contains(message, ann.Email) {
			t.Errorf("%s: %s", query, message)
		}
	}
}

func TestTestRunsATargetAndRollsBack(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	definition := target(shop.URL, deleteOrders, deleteCustomer)
	definition.AccessQueries = []string{"SELECT * FROM orders WHERE customer_id = @external_id"}
	for subject, rows := range map[connectors.Subject][3]int64{ann: {2, 1, 2}, {Unmatched: "7"}: {0, 1, 0}, {}: {}} {
		trial, err := d.Systems.Try(t.Context(), d.author, 0, definition, subject)
		testenv.OK(t, err)
		testenv.Equal(t, trial.Failure, "")
		testenv.Equal(t, trial.Results, []models.StatementResult{
			{Label: "DELETE orders", Rows: rows[0]}, {Label: "DELETE customers", Rows: rows[1]}, {Label: "Access: orders", Rows: rows[2]},
		})
	}
	trial, err := d.Systems.Try(t.Context(), d.author, 0, target(shop.URL, deleteOrders, "DELETE FROM customers WHERE mail = @email"), connectors.Subject{ExternalID: "1"})
	testenv.OK(t, err)
	testenv.Equal(t, trial.Detail, `column "mail" does not exist`)
	testenv.Equal(t, shop.IDs("orders"), []int{10, 11, 12})
	testenv.Equal(t, shop.IDs("customers"), []int{1, 2, 7})
}
