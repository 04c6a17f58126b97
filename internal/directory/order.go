package directory

import (
	"strings"

	"userdesk/internal/fields"
	"userdesk/models"
)

// order splits a query's users into runs that follow one another, such as exact matches, then
// those with a value, then those with none. Inside a run no key is null, so a cursor is a plain comparison.
type order struct {
	runs       []run
	tie        sortKey
	descending bool
}

type sortKey struct{ sql, sqlType string }

type run struct {
	// rank orders the runs. Cursors hold it, so it must not change.
	rank  int
	where string
	// notExact must hold too. It leaves out the exact matches, which are a run of their own.
	notExact string
	// key is empty where the tie-breaker alone orders the run.
	key sortKey
	// indexed is set if an index gives the run's order.
	indexed bool
}

const (
	rankExact = iota
	rankNumbers
	rankValues
	rankEmpty
)

// indexedSorts are the fields with an index to walk, and the column that it orders by.
var indexedSorts = map[*fields.Field]string{
	fields.Email:      "u.email_key",
	fields.Name:       "u.name_key",
	fields.ExternalID: "u.external_id",
	fields.Sub:        "u.sub",
	fields.CreatedAt:  "u.created_at",
	fields.UpdatedAt:  "u.updated_at",
}

func (p *plan) setOrder(caller models.Caller, q Query) error {
	p.order = order{tie: sortKey{"u.id", "bigint"}, descending: q.Sort.Descending, runs: []run{{rank: rankValues, indexed: true}}}
	if q.Sort.Field != "" {
		subject, ok := p.operand(q.Sort.Field)
		switch {
		case !ok || !subject.field.Is(fields.Sortable):
			return models.Invalid("sort", "There is no field %q to sort by.", strings.ToValidUTF8(q.Sort.Field, "?"))
		case !Usable(caller, subject.field):
			return &models.Error{Kind: models.KindForbidden, Field: "sort", Message: "You cannot sort by a field that is masked for you."}
		case subject.field == fields.UpdatedAt:
			p.order.tie = sortKey{"u.sub", "uuid"} // A whole batch shares a time, and API clients see only subs.
		}
		p.order.runs = runsFor(subject)
	}
	if q.Text != "" {
		exact := p.matchExactly(q.Text)
		for i := range p.order.runs {
			p.order.runs[i].notExact = not(exact)
		}
		p.order.runs = append([]run{{rank: rankExact, where: exact}}, p.order.runs...)
	}
	return nil
}

func runsFor(subject operand) []run {
	column, indexed := indexedSorts[subject.field]
	values := func(where, key, sqlType string) run {
		return run{rank: rankValues, where: where, key: sortKey{key, sqlType}, indexed: indexed}
	}
	empty := func(where string) run { return run{rank: rankEmpty, where: where, indexed: true} }
	// Cut short, because a cursor carries the key and has to fit in a URL.
	caseless := `left(lower(` + subject.sql + `), 100) COLLATE "C"`

	switch {
	case subject.sql == publicIDSQL:
		return []run{values("", publicIDSQL, "text")}
	case subject.field == fields.Sub:
		return []run{values("", column, "uuid")}
	case indexed && subject.fieldType == fields.TypeTime:
		return []run{values("", column, "timestamptz")}
	case indexed:
		return []run{values(column+" <> '' AND "+column+" > ''", column, "text"), empty(column + " = ''")}
	case subject.fieldType == fields.TypeBool:
		return []run{values("", subject.sql, "boolean")}
	case subject.fieldType == fields.TypeCount:
		return []run{values("", subject.sql, "bigint")}
	case subject.fieldType == fields.TypeTime:
		return []run{values(subject.sql+" IS NOT NULL", subject.sql, "timestamptz"), empty(subject.sql + " IS NULL")}
	case subject.fieldType == fields.TypeJSON:
		number := asNumber(subject.sql)
		return []run{
			{rank: rankNumbers, where: number + " IS NOT NULL", key: sortKey{number, "numeric"}},
			values(subject.sql+" <> '' AND "+number+" IS NULL", caseless, "text"),
			empty(not(subject.sql + " <> ''")),
		}
	default:
		return []run{values(subject.sql+" <> ''", caseless, "text"), empty(subject.sql + " = ''")}
	}
}

// orderBy lists the expressions that are not empty, each in the same direction.
func orderBy(descending bool, key, tie string) string {
	direction := " ASC"
	if descending {
		direction = " DESC"
	}
	if key == "" {
		return " ORDER BY " + tie + direction
	}
	return " ORDER BY " + key + direction + ", " + tie + direction
}

// beyond returns the condition that a user of the run comes after a position, going in that direction.
func (p *plan) beyond(r run, at position, descending bool) string {
	sign := " > "
	if descending {
		sign = " < "
	}
	tie := p.bind(at.Tie) + "::text::" + p.order.tie.sqlType
	if r.key.sql == "" {
		return p.order.tie.sql + sign + tie
	}
	return "(" + r.key.sql + ", " + p.order.tie.sql + ")" + sign + "(" + p.bind(at.Key) + "::text::" + r.key.sqlType + ", " + tie + ")"
}
