package directory

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	// crowd is how many other users must meet a condition for it to say nothing about one person.
	// In a small workspace a tenth of its users will do.
	crowd = 5
	// probeMilliseconds bounds one look at the directory, as writes wait meanwhile. A slower condition is taken out.
	probeMilliseconds = 3000
)

// Trace recognises the people of one erasure in what operators have typed and saved.
// It works in the erasure's transaction, before Remove.
type Trace struct {
	service *Service
	tx      *database.Tx
	caller  models.Caller
	users   []*models.User
	subs    map[string]bool
	// phrases and numbers, the all-digit ids, are filled on first use.
	phrases map[string]*phrase
	numbers map[string]bool
	probed  map[string]bool
}

// TraceOf returns the trace of those people. One who is not in the directory has the ID 0, and only identifiers.
func (s *Service) TraceOf(tx *database.Tx, workspace *models.Workspace, users []*models.User) *Trace {
	t := &Trace{service: s, tx: tx, caller: models.SystemCaller(workspace), users: users, subs: map[string]bool{}, probed: map[string]bool{}}
	for _, u := range users {
		t.subs[u.Sub] = true
	}
	return t
}

// Scrubbed says what Scrub did to a query.
type Scrubbed uint8

// The outcomes of Scrub.
const (
	Untouched Scrubbed = iota
	// Narrowed means that only the people themselves were taken out of a selection.
	Narrowed
	// Widened means that a condition is gone: the query now finds users that it was not meant to.
	Widened
)

// Scrub takes out of a query whatever names these people, or finds them and hardly anyone else.
func (t *Trace) Scrub(q *Query) (Scrubbed, error) {
	before := *q
	var failures []error
	telling := func(found bool, err error) bool {
		failures = append(failures, err)
		return found
	}
	if q.Text != "" && (telling(t.NamedIn(q.Text)) || telling(t.singlesOut(Query{Text: q.Text}, crowd))) {
		q.Text = ""
	}
	if q.Substring != "" && (telling(t.NamedIn(q.Substring)) || telling(t.singlesOut(Query{Substring: q.Substring}, crowd))) {
		q.Substring = ""
	}
	q.Filters = slices.DeleteFunc(slices.Clone(q.Filters), func(f Filter) bool { return telling(t.inFilter(f)) })
	q.AnyProfile = slices.DeleteFunc(slices.Clone(q.AnyProfile), func(appID string) bool { return telling(t.NamedIn(appID)) })
	if telling(t.NamedInPointer(q.Sort.Field)) {
		q.Sort = Sort{}
	}
	// Conditions that are each common can together fit one person.
	if together := (Query{Text: q.Text, Filters: q.Filters}); conditions(together) > 1 && telling(t.singlesOut(together, 1)) {
		q.Text, q.Filters = "", nil
	}
	q.Subs = slices.DeleteFunc(slices.Clone(q.Subs), func(selected string) bool {
		sub, _ := fields.ParseSub(selected)
		return t.subs[sub]
	})
	switch err := errors.Join(failures...); {
	case conditions(*q) < conditions(before):
		return Widened, err
	case len(q.Subs) < len(before.Subs) || q.Sort != before.Sort:
		return Narrowed, err
	default:
		return Untouched, err
	}
}

func conditions(q Query) int {
	return min(len(q.Text), 1) + min(len(q.Substring), 1) + min(len(q.Subs), 1) + len(q.Filters) + len(q.AnyProfile)
}

func (t *Trace) inFilter(f Filter) (bool, error) {
	if named, err := t.NamedInPointer(f.Field); named || err != nil {
		return named, err
	}
	if custom := fields.Find(f.Field); custom != nil && custom.Custom() {
		if theirsAlone, err := t.singlesOut(Query{Filters: []Filter{{Field: f.Field, Operator: IsSet}}}, 1); theirsAlone || err != nil {
			return theirsAlone, err
		}
	}
	if !holdsOwnWords(f.Field) {
		return false, nil
	}
	// Whichever way a filter compares, it is the value that may be the person's.
	operator := Is
	switch f.Operator {
	case Contains, NotContains:
		operator = Contains
	case StartsWith, EndsWith, Matches:
		operator = f.Operator
	default:
	}
	for _, value := range f.Values {
		if found, err := t.inValue(Filter{Field: f.Field, Operator: operator, Values: []string{value}}); found || err != nil {
			return found, err
		}
	}
	return false, nil
}

// inValue judges a filter with one value. A detail of the person says nothing about them if a crowd has it in this field.
func (t *Trace) inValue(f Filter) (bool, error) {
	if named, err := t.namedIn(f.Values[0], reading{shortIDs: holdsIDs(f.Field)}); named || err != nil {
		return named, err
	}
	hinted, err := t.namedIn(f.Values[0], reading{details: true})
	if err != nil {
		return false, err
	}
	return t.findsFew(Query{Filters: []Filter{f}}, crowd, !hinted)
}

// idField matches the names of fields that hold ids, such as /distinct_ids or a custom referrerId.
var idField = regexp.MustCompile(`(?:(?:^|[^A-Za-z])(?i:ids?)|[a-z]I[dD]s?)$`)

func holdsIDs(pointer string) bool { return pointer == PublicID || idField.MatchString(pointer) }

// Crowd returns how many other users a file must hold for it to say nothing about one person.
func (t *Trace) Crowd() (size uint64, err error) {
	err = t.tx.Raw("SELECT "+crowdSize(crowd)+" FROM sign_up_days WHERE workspace_id = ?", t.caller.Workspace.ID).Scan(&size).Error
	return size, err
}

func crowdSize(most int) string {
	return fmt.Sprintf("least(%d, greatest(1, sum(user_count)::bigint / 10))", most)
}

// DropTyped takes the typed words out of a query that once found these people and hardly anyone else. The words may be
// an email or a name that they no longer have, which Scrub cannot know. It reports whether the query picked anyone out.
func DropTyped(q *Query) (picked bool, outcome Scrubbed) {
	before := conditions(*q)
	q.Text, q.Substring = "", ""
	q.Filters = slices.DeleteFunc(slices.Clone(q.Filters), func(f Filter) bool {
		return holdsOwnWords(f.Field) && slices.Contains([]Operator{Is, Contains, StartsWith, EndsWith, Matches}, f.Operator)
	})
	if conditions(*q) < before {
		return true, Widened
	}
	return len(q.Subs) > 0, Untouched
}

// holdsOwnWords is false for flags, counts, times and fixed choices, whose values name nobody.
func holdsOwnWords(pointer string) bool {
	if part := fields.FindGrantField(pointer); part != nil {
		return part.Choices == nil && part.Type() != fields.TypeTime
	}
	f := fields.Lookup(pointer)
	return f == nil || (f.Type != fields.TypeBool && f.Type != fields.TypeCount && f.Type != fields.TypeTime)
}

// singlesOut reports whether a query finds one of these people, and fewer than that many others.
func (t *Trace) singlesOut(q Query, others int) (bool, error) { return t.findsFew(q, others, true) }

// findsFew reports whether a query finds fewer than that many other users, and, if asked, one of these people as well.
func (t *Trace) findsFew(q Query, others int, withThem bool) (bool, error) {
	encoded, err := json.Marshal(q)
	if err != nil {
		return false, err
	}
	key := fmt.Sprint(others, withThem, string(encoded))
	if found, known := t.probed[key]; known {
		return found, nil
	}
	q.Restricted = WithRestricted
	found := !withThem
	// What does not compile finds nobody.
	if p, invalid := t.service.compile(t.caller, q); invalid == nil {
		found, err = t.probe(p, others, withThem)
	}
	t.probed[key] = found
	return found, err
}

func (t *Trace) probe(p *plan, others int, withThem bool) (found bool, err error) {
	ids := p.bind(idsOf(t.users)) + "::bigint[]"
	most := fmt.Sprintf("(SELECT %s FROM sign_up_days u WHERE %s)", crowdSize(others), p.scope)
	sql := "SELECT CASE WHEN " + strconv.FormatBool(!withThem) + " OR EXISTS (SELECT FROM users u WHERE u.id = ANY(" + ids + ") AND " + unindexed(p.where()) + ")" +
		" THEN (SELECT count(*) FROM (SELECT FROM users u WHERE " + p.where() + " AND u.id <> ALL(" + ids + ") LIMIT " + most + ") others) < " + most +
		" ELSE false END"
	err = t.tx.Pgx(func(conn *pgx.Conn) error {
		ctx := t.tx.Context()
		// A saved pattern that fails or takes too long must not fail the erasure.
		if _, err := conn.Exec(ctx, fmt.Sprintf("SAVEPOINT probe; SET LOCAL statement_timeout = %d", probeMilliseconds)); err != nil {
			return err
		}
		answer, failure := pgx.CollectExactlyOneRow(p.query(ctx, conn, sql), pgx.RowTo[bool])
		found = answer || failure != nil
		_, err := conn.Exec(ctx, "ROLLBACK TO probe; RELEASE probe")
		return err
	})
	return found, err
}
