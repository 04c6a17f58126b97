package database

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"gorm.io/gorm"

	"userdesk/models"
)

// The SQLSTATE codes that callers act on.
const (
	UniqueViolation = "23505"
	UndefinedTable  = "42P01"
	InvalidRegexp   = "2201B"
	QueryCanceled   = "57014"
)

// HasCode reports whether err is a PostgreSQL error with that SQLSTATE.
func HasCode(err error, code string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && failure.Code == code
}

// OrNotFound turns GORM's missing-record error into ours, naming the thing.
func OrNotFound(err error, thing string) error {
	if errors.Is(err, gorm.ErrRecordNotFound) {
		return models.NotFound(thing)
	}
	return err
}

// Unreachable reports whether err means that PostgreSQL is down, restarting or out of connections.
func Unreachable(err error) bool {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return strings.HasPrefix(failure.Code, "08") || strings.HasPrefix(failure.Code, "57P") || failure.Code == "53300"
	}
	_, refused := errors.AsType[*pgconn.ConnectError](err)
	_, broken := errors.AsType[*net.OpError](err)
	return refused || broken || errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone) ||
		errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, io.ErrUnexpectedEOF)
}

var errorClasses = map[string]string{
	"08": "the connection failed",
	"22": "a value was refused",
	"23": "a constraint was violated",
	"28": "the sign-in was refused",
	"3D": "the database does not exist",
	"40": "the transaction was rolled back",
	"42": "the statement or its privileges were refused",
	"53": "the server is out of disk, memory or connections",
	"55": "a lock or object was not available",
	"57": "the statement was stopped",
	"P0": "a function or trigger raised an error",
}

// SafeCause describes err for a log or a stored failure. PostgreSQL's messages and
// our own messages to users can quote personal data, so of those it keeps only the kind.
func SafeCause(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		cause := "database error " + failure.Code
		if class, known := errorClasses[failure.Code[:min(2, len(failure.Code))]]; known {
			cause += ": " + class
		}
		if failure.ConstraintName != "" {
			cause += " (" + failure.ConstraintName + ")"
		}
		return cause
	}
	if known, ok := errors.AsType[*models.Error](err); ok && known.Kind != models.KindUnavailable {
		return "refused as " + string(known.Kind)
	}
	return err.Error()
}
