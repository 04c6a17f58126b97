package connectors

import (
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"userdesk/internal/database"
)

var sqlStates = map[string]string{
	"23502": "a column must not be null",
	"23503": "a foreign key blocks it",
	"23505": "a value must be unique",
	"25006": "it tried to write in a read-only transaction",
	"28000": "the sign-in was refused",
	"28P01": "the user or password is wrong",
	"3D000": "the database does not exist",
	"40P01": "it met a deadlock",
	"42501": "the role lacks a privilege",
	"42601": "it has a syntax error",
	"42703": "a column does not exist",
	"42883": "a function or operator does not exist for these types",
	"42P01": "a table does not exist",
	"42P18": "a parameter needs a cast, such as @email::text",
	"55P03": "the rows are locked",
	"57014": "it took too long",
}

// databaseError says what failed by the error's code, as PostgreSQL's message can quote the person.
func databaseError(what string, err error) *callError {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		if _, tooLong := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err); tooLong {
			return lasting("%s gave a row over the limit of %d MiB.", what, maxRowBytes>>20)
		}
		failure := *networkError(err)
		if strings.Contains(err.Error(), "server refused TLS") && failure.cause == brokeOff {
			failure.cause = "The server does not offer TLS, which the URL's sslmode asks for."
		}
		return &failure
	}
	why := database.SafeCause(refusal)
	if known, ok := sqlStates[refusal.Code]; ok {
		why = known + " (" + strings.TrimSuffix("SQLSTATE "+refusal.Code+", "+refusal.ConstraintName, ", ") + ")"
	}
	passing := refusal.Code == "25006" // A primary that has just become a replica.
	for _, class := range []string{"08", "40", "53", "55", "57", "58"} {
		passing = passing || strings.HasPrefix(refusal.Code, class)
	}
	// A server's words need not be text that ours can store.
	cause := strings.ToValidUTF8(fmt.Sprintf("%s failed: %.200s.", what, why), "")
	return &callError{cause: cause, detail: strings.ToValidUTF8(refusal.Message, ""), lasting: !passing}
}
