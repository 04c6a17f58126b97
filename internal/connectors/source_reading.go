package connectors

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

// sourceTimeout ends a read that hangs. One statement streams all the rows, so it must outlast the largest import.
const sourceTimeout = 12 * time.Hour

// reading is one pass over a source's query, in a read-only transaction.
type reading struct {
	source models.SystemDefinition
	// from is the earliest changed-at value to read, or nil for all.
	from *time.Time

	conn    *connection
	columns []string
	// changedAt is the position of the changed-at column, or -1, and byDay says that it holds only dates.
	changedAt int
	byDay     bool
	// oldestOpen is when the source's oldest open transaction began, as far as our role may see, and by the source's clock.
	oldestOpen time.Time
	newest     time.Time
}

func (r *reading) open(ctx context.Context, to credentials) (err error) {
	if r.conn, err = connect(ctx, to); err != nil {
		return err
	}
	// Asked before our snapshot is taken, so that each transaction is either in the snapshot, in this answer, or later than both.
	oldest, err := r.conn.value(ctx, `SELECT `+inMicroseconds("least(min(xact_start), now())")+`
		FROM pg_catalog.pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'`)
	if err != nil {
		return err
	}
	r.oldestOpen = fromMicroseconds(oldest)
	if err := r.conn.begin(ctx, readOnly, sourceTimeout); err != nil {
		return err
	}
	described, err := r.conn.pg.Prepare(ctx, "", r.source.Query, nil)
	if err != nil {
		return databaseError("The query", err)
	}
	r.columns = columnNames(described.Fields)
	for i, name := range r.columns {
		if slices.Index(r.columns, name) != i {
			return lasting("The query has two columns named %q. Rename one with AS.", name)
		}
	}
	if len(r.columns) == 0 {
		return lasting("The query has no columns.")
	}
	if r.changedAt = slices.Index(r.columns, r.source.ChangedAt); r.source.ChangedAt == "" {
		return nil
	} else if r.changedAt < 0 {
		return lasting("The query has no column %q to tell when a row changed.", r.source.ChangedAt)
	}
	oid := described.Fields[r.changedAt].DataTypeOID
	if r.byDay = oid == pgtype.DateOID; !r.byDay && oid != pgtype.TimestampOID && oid != pgtype.TimestamptzOID {
		return lasting("The changed-at column %q must be a timestamp or a date. Convert it in the query, with to_timestamp or a cast.", r.source.ChangedAt)
	}
	return nil
}

func (r *reading) close(ctx context.Context) {
	if r.conn != nil {
		r.conn.close(ctx)
	}
}

// sql wraps the query so that each value comes as JSON, which keeps its type. Where there is a changed-at column, its value follows last.
func (r *reading) sql(limit int) (sql string, parameters [][]byte) {
	aliases, values := make([]string, len(r.columns)), make([]string, len(r.columns))
	for i := range r.columns {
		aliases[i], values[i] = fmt.Sprintf("c%d", i), fmt.Sprintf("to_json(c%d)", i)
	}
	var tail string
	if r.changedAt >= 0 {
		column := aliases[r.changedAt]
		// One row dated in the future must not carry the mark past everyone else.
		values = append(values, fmt.Sprintf("CASE WHEN isfinite(%[1]s) AND %[1]s <= now() THEN %s END", column, inMicroseconds(column)))
		if r.from != nil {
			bound := "$1::timestamptz"
			if r.byDay {
				bound += "::date"
			}
			tail = fmt.Sprintf(" WHERE %[1]s >= %s OR %[1]s IS NULL", column, bound)
			parameters = [][]byte{[]byte(r.from.UTC().Format(time.RFC3339Nano))}
		}
	}
	if limit > 0 {
		tail += " LIMIT " + strconv.Itoa(limit)
	}
	return fmt.Sprintf("SELECT %s FROM (%s) source (%s)%s", strings.Join(values, ", "), r.source.Query, strings.Join(aliases, ", "), tail), parameters
}

// nulls returns the cell that stands for a null in each column. It clears the field, as the source has the last word,
// but never an id: a guest's row would take it from the customer who has the same email.
func (r *reading) nulls() []mapping.Cell {
	nulls := slices.Repeat([]mapping.Cell{{Text: "null", JSON: true}}, len(r.columns))
	// A mapping that cannot be followed is refused by whoever takes the rows.
	if plan, err := importer.Preview(r.columns, nil, importer.Options{Mapping: r.source.Mapping}); err == nil {
		for i, column := range plan.Columns {
			if column.Target == fields.ExternalID.Pointer || column.Target == fields.Sub.Pointer {
				nulls[i] = mapping.Cell{}
			}
		}
	}
	return nulls
}

// rows streams the rows, all of them if limit is 0.
func (r *reading) rows(ctx context.Context, limit int) iter.Seq2[[]mapping.Cell, error] {
	return func(yield func([]mapping.Cell, error) bool) {
		sql, parameters := r.sql(limit)
		nulls := r.nulls()
		result := r.conn.pg.ExecParams(ctx, sql, parameters, nil, nil, nil)
		for result.NextRow() {
			values, cells := result.Values(), slices.Clone(nulls)
			for i := range cells {
				if values[i] != nil {
					cells[i] = mapping.Cell{Text: string(values[i]), JSON: true}
				}
			}
			if last := values[len(values)-1]; r.changedAt >= 0 && last != nil {
				if changed := fromMicroseconds(string(last)); changed.After(r.newest) {
					r.newest = changed
				}
			}
			if !yield(cells, nil) {
				return
			}
		}
		if _, err := result.Close(); err != nil {
			yield(nil, databaseError("The query", err))
		}
	}
}

// markAfter returns the mark that follows a whole reading, which began at started.
//
// A row's changed-at value is set before its transaction commits, so rows can appear behind ones that were already read.
// The next run therefore starts an overlap before the newest value. Once that value has stood for a whole overlap, no
// such row is expected any more, and runs start just after it: otherwise one bulk update would be read again for ever.
func (r *reading) markAfter(mark models.SourceMark, started time.Time) models.SourceMark {
	if r.newest.IsZero() {
		return mark
	}
	if mark.NewestChange == nil || !mark.NewestChange.Equal(r.newest) {
		mark.NewestChange, mark.NewestSeenAt = &r.newest, &started
	}
	overlap := time.Duration(r.source.OverlapMinutes) * time.Minute
	from := r.newest.Add(-overlap)
	if !r.byDay && started.Sub(*mark.NewestSeenAt) > overlap {
		from = r.newest.Add(time.Microsecond)
	}
	// A transaction that we can see is waited for however long it takes. A column may have dropped the fraction of its second.
	if open := r.oldestOpen.Truncate(time.Second); open.Before(from) {
		from = open
	}
	mark.ReadFrom = &from
	return mark
}

func inMicroseconds(expression string) string {
	return "(extract(epoch FROM " + expression + "::timestamptz) * 1000000)::bigint"
}

func fromMicroseconds(text string) time.Time {
	microseconds, _ := strconv.ParseInt(text, 10, 64) // Anything but a bigint reads as 1970, which only makes a run read more.
	return time.UnixMicro(microseconds).UTC()
}
