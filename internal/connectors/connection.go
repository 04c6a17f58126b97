package connectors

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// maxRowBytes bounds the memory that one row from another database can take.
const maxRowBytes = 16 << 20

var (
	errOwnDatabase = lasting("This is Userdesk's own database, or a copy of one. Connect your application's database.")
	errNoPassword  = lasting("This socket lets Userdesk in without a password, on the strength of the account it runs as. " +
		"Use a role with a password, or add the connection with `userdesk system add`.")
)

// connection is a session with another PostgreSQL database. Its methods fail with a *callError.
// It names no prepared statement and keeps no setting past a transaction, so that it suits a connection pooler.
type connection struct{ pg *pgconn.PgConn }

// connect opens a session, and refuses a database of Userdesk's, where one workspace could reach another.
func connect(ctx context.Context, to credentials) (*connection, error) {
	config, err := databaseConfig(to)
	if err != nil {
		return nil, lasting("The URL cannot be used on this node. Enter it again.")
	}
	pg, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		if config.RequireAuth != "" && strings.Contains(err.Error(), "authentication method requirement") {
			return nil, errNoPassword
		}
		return nil, databaseError("Connecting", err)
	}
	c := &connection{pg}
	// Host names, aliases, poolers and replicas all hide which database a URL leads to. The catalogue, which every role can read, does not.
	own, err := c.value(ctx, `SELECT EXISTS (SELECT FROM pg_catalog.pg_class c JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
		WHERE c.relname = 'installation' AND a.attname = 'secret_fingerprint')`)
	if err == nil && own != "f" {
		err = errOwnDatabase
	}
	if err != nil {
		c.close(ctx)
		return nil, err
	}
	return c, nil
}

// close ends the session, which rolls back an open transaction.
func (c *connection) close(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = c.pg.Close(ctx) // The socket is closed even if the goodbye fails.
}

const (
	readWrite = "READ WRITE"
	readOnly  = "ISOLATION LEVEL REPEATABLE READ READ ONLY"
)

// begin opens a transaction that neither waits long for the application's locks nor, if we freeze, holds its own for long.
func (c *connection) begin(ctx context.Context, mode string, timeout time.Duration) error {
	return c.run(ctx, fmt.Sprintf(`BEGIN %s; SET LOCAL statement_timeout = %d; SET LOCAL idle_in_transaction_session_timeout = '60s';
		SET LOCAL lock_timeout = '10s'; SET LOCAL datestyle = 'ISO'; SET LOCAL standard_conforming_strings = on`, mode, timeout.Milliseconds()))
}

// run executes SQL of our own.
func (c *connection) run(ctx context.Context, sql string) error {
	if err := c.pg.Exec(ctx, sql).Close(); err != nil {
		return databaseError("The transaction", err)
	}
	return nil
}

// value executes a query of our own that gives one value.
func (c *connection) value(ctx context.Context, sql string) (string, error) {
	result := c.pg.ExecParams(ctx, sql, nil, nil, nil, nil).Read()
	if result.Err != nil {
		return "", databaseError("Connecting", result.Err)
	}
	if len(result.Rows) != 1 || len(result.Rows[0]) != 1 {
		return "", lasting("The server does not answer as PostgreSQL does.")
	}
	return string(result.Rows[0][0]), nil
}
