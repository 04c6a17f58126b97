package database

import (
	"context"
	"io/fs"
	"path"

	"github.com/pressly/goose/v3"
)

// SchemaVersions returns the database's schema version, 0 if it has none, and this build's. It changes nothing.
func (db *DB) SchemaVersions(ctx context.Context) (stored, known int64, err error) {
	names, err := fs.Glob(migrationFiles, "migrations/*.sql")
	if err != nil {
		return 0, 0, err
	}
	if known, err = goose.NumericComponent(path.Base(names[len(names)-1])); err != nil {
		return 0, 0, err
	}
	err = db.pool.QueryRowContext(ctx, "SELECT coalesce(max(version_id), 0) FROM "+goose.DefaultTablename).Scan(&stored)
	if HasCode(err, UndefinedTable) {
		err = nil
	}
	return stored, known, err
}
