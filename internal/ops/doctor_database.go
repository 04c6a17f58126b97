package ops

import (
	"context"
	"time"
)

const (
	minPostgres = 15
	// longWait is more than a job waits behind others on a busy installation.
	longWait = 15 * time.Minute
)

func (d *doctor) checkDatabase(ctx context.Context) {
	var server struct {
		Major                                  int
		Encoding, Ctype, Name                  string
		Fsync, MayCreate, Installed, Available bool
	}
	err := d.db.Gorm(ctx).Raw(`SELECT current_setting('server_version_num')::int / 10000 AS major, getdatabaseencoding() AS encoding,
			datctype AS ctype, quote_ident(datname) AS name, current_setting('fsync')::bool AS fsync,
			has_database_privilege(oid, 'CREATE') AS may_create,
			EXISTS (SELECT FROM pg_extension WHERE extname = 'pg_trgm') AS installed,
			EXISTS (SELECT FROM pg_available_extensions WHERE name = 'pg_trgm') AS available
		FROM pg_database WHERE datname = current_database()`).Scan(&server).Error
	if err != nil {
		d.note("database", Failed, "%v", err)
		return
	}
	const recreate = "CREATE DATABASE userdesk TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C.UTF-8'"
	switch {
	case server.Major < minPostgres:
		d.note("database", Failed, "PostgreSQL %d is too old: upgrade the server to %d or later", server.Major, minPostgres)
	case server.Encoding != "UTF8":
		d.note("database", Failed, "its encoding is %s. Use a database made with:\n%s", server.Encoding, recreate)
	case server.Ctype == "C" || server.Ctype == "POSIX":
		d.note("database", Warning, "with LC_CTYPE C the search index skips letters outside ASCII. Use a database made with:\n%s", recreate)
	case !server.Fsync:
		d.note("database", Warning, "fsync is off, so a power cut can ruin the data: turn it on in the server's settings")
	default:
		d.note("database", Passed, "PostgreSQL %d, UTF-8", server.Major)
	}
	switch {
	case server.Installed:
		d.note("extension", Passed, "pg_trgm is installed")
	case !server.Available:
		d.note("extension", Failed, "the server lacks pg_trgm: install PostgreSQL's contrib package (postgresql-contrib) on its machine")
	case !server.MayCreate:
		d.note("extension", Failed, "this user may not install pg_trgm. As the owner of %s, run: CREATE EXTENSION pg_trgm", server.Name)
	default:
		d.note("extension", Passed, "pg_trgm is available; the first start installs it")
	}
	if d.checkSchema(ctx); d.current {
		d.checkWorkers(ctx)
	}
}

func (d *doctor) checkSchema(ctx context.Context) {
	stored, known, err := d.db.SchemaVersions(ctx)
	switch {
	case err != nil:
		d.note("schema", Failed, "%v\nMake the user in DATABASE_URL the owner of the database.", err)
	case stored > known:
		d.note("schema", Failed, "version %d is newer than this userdesk, which knows up to %d: run the newer release", stored, known)
	case stored == 0:
		d.note("schema", Passed, "empty; the first start creates it")
	case stored < known:
		d.note("schema", Warning, "version %d of %d: back up, then run \"userdesk migrate\"", stored, known)
	default:
		d.current = true
		d.note("schema", Passed, "version %d", stored)
	}
}

func (d *doctor) checkWorkers(ctx context.Context) {
	groups, err := jobGroups(ctx, d.db)
	if err != nil {
		d.note("workers", Failed, "%v", err)
		return
	}
	for _, group := range groups {
		if wait := time.Duration(group.WaitSeconds) * time.Second; wait > longWait {
			d.note("workers", Warning, "a job in the %s queue has waited %s: run \"userdesk worker\", or \"userdesk serve\" without --no-worker", group.Queue, wait)
			return
		}
	}
	d.note("workers", Passed, "no job has waited long")
}
