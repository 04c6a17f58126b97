package connectors

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"userdesk/models"
)

const (
	statementTimeout = time.Minute
	// targetTimeout bounds all of one person's statements, also when the server goes silent.
	targetTimeout = 5 * time.Minute
)

// erase runs a target's statements and its check for one person, and leaves the transaction open for the caller to end.
// With an error it still returns the results so far.
func (c *connection) erase(ctx context.Context, target models.SystemDefinition, person Identifiers) (results []models.StatementResult, err error) {
	if err := c.begin(ctx, readWrite, statementTimeout); err != nil {
		return nil, err
	}
	for i, text := range target.Statements {
		what := fmt.Sprintf("Statement %d", i+1)
		result, err := c.execute(ctx, what, text, person, nil)
		if err != nil {
			return results, err
		}
		if results = append(results, result); result.Rows > int64(target.MaxRows) {
			return results, lasting("%s (%s) would change %d rows, over the cap of %d, so nothing was changed.", what, result.Label, result.Rows, target.MaxRows)
		}
	}
	// Deferred constraints and triggers act now, so that Test and the check see what a commit would.
	if err := c.run(ctx, "SET CONSTRAINTS ALL IMMEDIATE"); err != nil || target.Check == "" {
		return results, err
	}
	result, err := c.execute(ctx, "The check", target.Check, person, func([]string, [][]byte) error {
		return lasting("The check still found the person after the statements, so nothing was changed.")
	})
	if err != nil {
		return results, err
	}
	result.Label = "Check"
	return append(results, result), nil
}

// execute runs one statement with the person's values bound, and hands any rows to each. After an error the connection must be closed.
func (c *connection) execute(ctx context.Context, what, text string, person Identifiers,
	each func(columns []string, row [][]byte) error,
) (result models.StatementResult, err error) {
	statements, err := parseStatements(text)
	if err != nil || len(statements) != 1 {
		return result, lasting("%s cannot be read. Save the system again.", what)
	}
	s := statements[0]
	result.Label, what = s.label(), what+" ("+s.label()+")"
	// Even a statement that will not run is prepared, so that Test finds a misspelt column in it.
	described, err := c.pg.Prepare(ctx, "", s.sql, nil)
	if err != nil {
		return result, databaseError(what, err)
	}
	values, notRun, err := bind(what, s.parameters, described.ParamOIDs, person)
	if result.NotRun = notRun; err != nil || notRun != "" {
		return result, err
	}
	columns := columnNames(described.Fields)
	rows := c.pg.ExecPrepared(ctx, "", values, nil, nil)
	for each != nil && rows.NextRow() {
		if err := each(columns, rows.Values()); err != nil {
			return result, err
		}
	}
	tag, err := rows.Close()
	if err != nil {
		return result, databaseError(what, err)
	}
	result.Rows = tag.RowsAffected()
	return result, nil
}

// bind returns a value for each parameter, or else why the statement must not run.
func bind(what string, parameters []string, types []uint32, person Identifiers) (values [][]byte, notRun string, err error) {
	if len(types) != len(parameters) {
		return nil, "", lasting("%s has parameters that cannot be bound.", what)
	}
	known := person.parameters()
	if i := slices.IndexFunc(parameters, func(name string) bool { return strings.TrimSpace(known[name]) == "" }); i >= 0 {
		return nil, "the person has no @" + parameters[i], nil
	}
	var misfit string
	for i, name := range parameters {
		if wanted, ok := fits(known[name], types[i]); ok {
			values = append(values, []byte(known[name]))
		} else {
			misfit = fmt.Sprintf("the person's @%s is not %s", name, wanted)
		}
	}
	if misfit != "" && len(values) > 0 {
		// The other values may well find rows, so to report this as not run would leave the person behind.
		return nil, "", lasting("%s cannot run, as %s. Split it into one statement for each parameter, or cast the column to text.", what, misfit)
	}
	return values, misfit, nil
}

var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?$`)

// fits reports whether a column of that type can hold the value as it is spelt. PostgreSQL would read "007"
// as customer 7, who is someone else, and would write a value that it cannot read to its log.
func fits(value string, oid uint32) (wanted string, ok bool) {
	if bits, integer := map[uint32]int{pgtype.Int2OID: 16, pgtype.Int4OID: 32, pgtype.Int8OID: 64}[oid]; integer {
		number, err := strconv.ParseInt(value, 10, bits)
		return "an integer that fits", err == nil && strconv.FormatInt(number, 10) == value
	}
	switch oid {
	case pgtype.NumericOID:
		return "a number", plainNumber.MatchString(value)
	case pgtype.UUIDOID:
		return "a UUID", (len(value) == 36 || len(value) == 32) && uuid.Validate(value) == nil
	default:
		return "", true
	}
}

func columnNames(fields []pgconn.FieldDescription) []string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return names
}
