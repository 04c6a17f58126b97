package database

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed migrations/*.sql
var migrationFiles embed.FS

// migrationLock is the advisory lock under which nodes that start together take turns.
const migrationLock = 0x7573657264736b

// Migrate brings the schema, River's included, up to this build's. It refuses a schema from a later build.
func (db *DB) Migrate(ctx context.Context) error {
	// A pool of its own: migrations may run long, and closing it frees the lock whatever happened.
	config := db.listener.Config().ConnConfig
	config.RuntimeParams["statement_timeout"] = "0"
	guard, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer guard.Close(context.WithoutCancel(ctx))
	if encoding := guard.PgConn().ParameterStatus("server_encoding"); encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s: create it with ENCODING 'UTF8'", encoding)
	}
	if _, err := guard.Exec(ctx, "SELECT pg_advisory_lock($1)", migrationLock); err != nil {
		return err
	}
	pool := stdlib.OpenDB(*config)
	defer pool.Close()

	files, err := fs.Sub(migrationFiles, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, pool, files)
	if err != nil {
		return err
	}
	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema version: %w", err)
	}
	if stored > known {
		return fmt.Errorf("the database has schema version %d, but this userdesk knows only up to %d: run the newer release", stored, known)
	}
	migrator, err := rivermigrate.New(riverdatabasesql.New(pool), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return fmt.Errorf("migrate the job tables: %w", err)
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrate the schema: %w", err)
	}
	return nil
}

// ErrWrongSecret means that the database was made with another USERDESK_SECRET.
var ErrWrongSecret = errors.New("this database was made with another USERDESK_SECRET, so its files and sealed values " +
	"cannot be read: set USERDESK_SECRET to the original, or put the original secret file back in the data folder")

// BindSecret records the secret's fingerprint on first use, and from then on refuses any other.
func (db *DB) BindSecret(ctx context.Context, fingerprint []byte) error {
	if _, err := db.pool.ExecContext(ctx, "INSERT INTO installation (secret_fingerprint) VALUES ($1) ON CONFLICT DO NOTHING", fingerprint); err != nil {
		return err
	}
	var same bool
	if err := db.pool.QueryRowContext(ctx, "SELECT secret_fingerprint = $1 FROM installation", fingerprint).Scan(&same); err != nil {
		return err
	}
	if !same {
		return ErrWrongSecret
	}
	return nil
}
