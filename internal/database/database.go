// Package database opens PostgreSQL, runs transactions and applies the schema.
package database

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

const (
	// maxConnections is well above what all workers of a process hold at once, so pages always find one.
	maxConnections = 32
	connectTimeout = 5 * time.Second
	// statementTimeout ends work whose client has left. Bulk work lifts it with Tx.AllowSlowStatements.
	statementTimeout = "60s"
)

// DB is the connection pool, shared by GORM, pgx and River.
type DB struct {
	pool     *sql.DB
	listener *pgxpool.Pool
	gorm     *gorm.DB
}

// Open connects to url. GORM takes its timestamps from now.
func Open(ctx context.Context, url string, now func() time.Time) (*DB, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's message may quote the password.
		return nil, errors.New("DATABASE_URL is not a PostgreSQL connection string")
	}
	config.MaxConns = 2
	connection := config.ConnConfig
	if connection.ConnectTimeout == 0 {
		connection.ConnectTimeout = connectTimeout
	}
	connection.RuntimeParams["application_name"] = "userdesk"
	connection.RuntimeParams["timezone"] = "UTC"
	connection.RuntimeParams["datestyle"] = "ISO"
	connection.RuntimeParams["statement_timeout"] = statementTimeout
	// Compiling a query costs more than any of ours gains by it.
	connection.RuntimeParams["jit"] = "off"
	// pgx reads 8 KiB at a time, which makes system calls a large part of an export.
	connection.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		if network, _ := pgconn.NetworkAddress(connection.Host, connection.Port); network == "unix" {
			r = readInLots(r)
		}
		return pgproto3.NewFrontend(bufio.NewReaderSize(r, 256<<10), w)
	}

	db := &DB{pool: stdlib.OpenDB(*connection.Copy(), stdlib.OptionAfterConnect(scanTimesInUTC))}
	db.pool.SetMaxOpenConns(maxConnections)
	db.pool.SetMaxIdleConns(maxConnections)
	db.pool.SetConnMaxIdleTime(5 * time.Minute)
	if err := db.pool.PingContext(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("connect to PostgreSQL: %w", err), db.pool.Close())
	}
	db.gorm, err = gorm.Open(postgres.New(postgres.Config{Conn: db.pool}), &gorm.Config{
		Logger:                 logger.Discard, // GORM's logger prints values.
		NowFunc:                now,
		SkipDefaultTransaction: true,
		DisableAutomaticPing:   true,
	})
	if err == nil {
		db.listener, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	}
	if err != nil {
		return nil, errors.Join(err, db.pool.Close())
	}
	return db, nil
}

func scanTimesInUTC(_ context.Context, conn *pgx.Conn) error {
	conn.TypeMap().RegisterType(&pgtype.Type{
		Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
	})
	return nil
}

// Gorm returns a handle for queries outside a transaction.
func (db *DB) Gorm(ctx context.Context) *gorm.DB { return db.gorm.WithContext(ctx) }

// SQL returns the pool itself.
func (db *DB) SQL() *sql.DB { return db.pool }

// Listener returns the small pool on which River waits for notifications.
func (db *DB) Listener() *pgxpool.Pool { return db.listener }

// Pgx lends use one connection, outside any transaction.
func (db *DB) Pgx(ctx context.Context, use func(*pgx.Conn) error) error {
	conn, err := db.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return withPgx(conn, use)
}

func withPgx(conn *sql.Conn, use func(*pgx.Conn) error) error {
	return conn.Raw(func(driverConn any) error { return use(driverConn.(*stdlib.Conn).Conn()) })
}

// Close closes every connection.
func (db *DB) Close() error {
	db.listener.Close()
	return db.pool.Close()
}
