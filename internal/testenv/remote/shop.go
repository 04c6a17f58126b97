// Package remote stands in for the systems that Userdesk connects to: a second real database, and webhook receivers on loopback.
package remote

import (
	"context"
	"net/url"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/testenv"
)

// Shop is an application's database with three made-up customers. Ann (1) has two orders, Bob (2) one, and Cy (7) none.
type Shop struct {
	URL string

	t    testing.TB
	conn *pgx.Conn
}

// NewShop makes the database, which is dropped with the test.
func NewShop(t testing.TB) *Shop {
	t.Helper()
	s := &Shop{URL: testenv.EmptyDatabase(t), t: t}
	s.conn = s.Connect()
	s.Exec(`CREATE TABLE customers (id integer PRIMARY KEY, email text, name text, changed_at timestamptz DEFAULT now());
		CREATE TABLE orders (id integer PRIMARY KEY, customer_id integer REFERENCES customers, item text);
		INSERT INTO customers VALUES (1, 'ann@example.com', 'Ann Ash'), (2, 'bob@example.com', 'Bob Birch'), (7, 'cy@example.com', 'Cy Cedar');
		INSERT INTO orders VALUES (10, 1, 'Kettle'), (11, 1, NULL), (12, 2, 'Lamp')`)
	return s
}

// Connect opens another session, as the application would.
func (s *Shop) Connect() *pgx.Conn {
	s.t.Helper()
	conn, err := pgx.Connect(s.t.Context(), s.URL)
	testenv.OK(s.t, err)
	s.t.Cleanup(func() { testenv.OK(s.t, conn.Close(context.Background())) })
	return conn
}

// Exec runs statements.
func (s *Shop) Exec(sql string) {
	s.t.Helper()
	_, err := s.conn.Exec(s.t.Context(), sql)
	testenv.OK(s.t, err)
}

// IDs returns the ids that a table still has, in order.
func (s *Shop) IDs(table string) []int {
	s.t.Helper()
	rows, _ := s.conn.Query(s.t.Context(), "SELECT id FROM "+table+" ORDER BY id")
	ids, err := pgx.CollectRows(rows, pgx.RowTo[int])
	testenv.OK(s.t, err)
	return ids
}

// DownDatabase returns the URL of a server that is not running: its socket would be in an empty folder of the test's.
func DownDatabase(t testing.TB) string {
	dir, err := os.MkdirTemp("", "down-") // A socket's path must be short.
	testenv.OK(t, err)
	t.Cleanup(func() { testenv.OK(t, os.Remove(dir)) })
	return "postgres://app:made-up-password@/shop?host=" + url.QueryEscape(dir)
}
