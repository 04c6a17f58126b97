package database

import (
	"context"
	"database/sql"
	"errors"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"
)

// Tx is one transaction that GORM (embedded), pgx and River all take part in.
type Tx struct {
	*gorm.DB
	conn *sql.Conn
	tx   *sql.Tx
}

// Transact runs work in a transaction, and commits if it returns nil.
func (db *DB) Transact(ctx context.Context, work func(*Tx) error) error {
	return db.transact(ctx, nil, work)
}

// Snapshot runs work in a read-only transaction that sees one state of the database, however long it takes.
func (db *DB) Snapshot(ctx context.Context, work func(*Tx) error) error {
	return db.transact(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}, func(tx *Tx) error {
		if err := tx.AllowSlowStatements(); err != nil {
			return err
		}
		return work(tx)
	})
}

func (db *DB) transact(ctx context.Context, options *sql.TxOptions, work func(*Tx) error) error {
	conn, err := db.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	sqlTx, err := conn.BeginTx(ctx, options)
	if err != nil {
		return err
	}
	// After a commit this does nothing; after a failure the first error is the one to report.
	defer func() { _ = sqlTx.Rollback() }()

	session := db.gorm.Session(&gorm.Session{Context: ctx, NewDB: true})
	session.Statement.ConnPool = sqlTx
	if err = work(&Tx{DB: session, conn: conn, tx: sqlTx}); err == nil {
		err = sqlTx.Commit()
	}
	if ctx.Err() != nil && (errors.Is(err, sql.ErrTxDone) || errors.Is(err, sql.ErrConnDone)) {
		return ctx.Err()
	}
	return err
}

// Context returns the context that the transaction was opened with.
func (tx *Tx) Context() context.Context { return tx.Statement.Context }

// SQL returns the transaction as River takes it.
func (tx *Tx) SQL() *sql.Tx { return tx.tx }

// Pgx lends use the transaction's connection. Until it returns, use must not touch tx in any other way.
func (tx *Tx) Pgx(use func(*pgx.Conn) error) error { return withPgx(tx.conn, use) }

// AllowSlowStatements lifts the statement timeout until the transaction ends.
func (tx *Tx) AllowSlowStatements() error {
	return tx.Exec("SET LOCAL statement_timeout = 0").Error
}

// EndIfAbandoned has PostgreSQL roll the transaction back if this process goes silent inside it.
// Call it before taking a lock that others wait for, so that a frozen node cannot hold them up for ever.
func (tx *Tx) EndIfAbandoned() error {
	return tx.Exec("SET LOCAL idle_in_transaction_session_timeout = '20s'").Error
}
