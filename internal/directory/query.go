package directory

import (
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/fields"
	"userdesk/models"
)

// The limits of a query.
const (
	MaxTextLength   = 100
	maxFilters      = 20
	maxSelection    = 10_000
	maxFilterValues = 100
	maxValueLength  = 1000
	searchTimeout   = 5 * time.Second
)

// PublicID stands for a field in filters and sorts: the external id, or else the sub.
const PublicID = "/public_id"

const (
	publicIDSQL = `coalesce(nullif(u.external_id, ''), u.sub::text)`
	fullNameSQL = `coalesce(nullif(u.name, ''), concat_ws(' ', nullif(u.given_name, ''), nullif(u.middle_name, ''), nullif(u.family_name, '')))`
)

// Query picks users and puts them in order, for every listing and export. All of its conditions must hold.
// Its JSON is stored with exports and saved searches; the text, filter values and subs in it are personal data.
type Query struct {
	// Text is what was typed in the search box. An exact id or email comes before the sort order.
	Text    string   `json:"text,omitempty"`
	Filters []Filter `json:"filters,omitempty"`
	Sort    Sort     `json:"sort,omitzero"`
	// Subs limits it to a selection.
	Subs []string `json:"subs,omitempty"`

	// Substring must stand as one piece in the public id, email or name, in any case. It does not change the order.
	Substring string `json:"substring,omitempty"`
	// AnyProfile keeps users who have an extended profile for one of these app ids.
	AnyProfile []string `json:"any_profile,omitempty"`
	// ActiveFrom and ActiveUntil keep users whose span from created_at to last_seen_at overlaps them.
	ActiveFrom  time.Time `json:"active_from,omitzero"`
	ActiveUntil time.Time `json:"active_until,omitzero"`

	Restricted Restricted `json:"-"`
}

// Restricted says what a query does with users under an Article 18 restriction.
type Restricted uint8

// Only the console's own list includes restricted users.
const (
	WithoutRestricted Restricted = iota
	WithRestricted
	OnlyRestricted
)

// Sort orders by one field, with empty values last either way. The zero value is the order in which users were added.
type Sort struct {
	Field      string `json:"field,omitempty"`
	Descending bool   `json:"descending,omitempty"`
}

// plan is a query compiled to SQL over "users u". Users' text is only ever in args.
type plan struct {
	args pgx.NamedArgs
	now  time.Time
	// scope is the workspace, match the search text ("" for none), and filters all else.
	scope, match string
	filters      []string
	order        order
	// looselyIndexed is set if the search index offers about as many users who do not match as users who do.
	looselyIndexed bool
	// everyone is set if nothing but restrictions narrows the workspace down.
	everyone bool
}

// Check refuses a query that is malformed, past a limit, or about fields that the caller may not see.
func (s *Service) Check(caller models.Caller, q Query) error {
	_, err := s.compile(caller, q)
	return err
}

func (s *Service) compile(caller models.Caller, q Query) (*plan, error) {
	q.Text = strings.TrimSpace(q.Text)
	if err := checkLimits(q); err != nil {
		return nil, err
	}
	p := &plan{args: pgx.NamedArgs{}, now: s.Now()}
	p.scope = "u.workspace_id = " + p.bind(caller.Workspace.ID)
	p.match = p.matchText(q.Text)
	if q.Substring != "" {
		p.match = allOf(p.match, p.matchSubstring(q.Substring))
	}
	if err := p.addFilters(caller, q.Filters); err != nil {
		return nil, err
	}
	if err := p.addSelection(q.Subs); err != nil {
		return nil, err
	}
	p.addWindows(q)
	p.everyone = p.match == "" && p.filters == nil
	switch q.Restricted {
	case WithoutRestricted:
		p.filters = append(p.filters, "u.restricted_at IS NULL")
	case OnlyRestricted:
		p.filters = append(p.filters, "u.restricted_at IS NOT NULL")
	case WithRestricted:
	}
	return p, p.setOrder(caller, q)
}

func checkLimits(q Query) error {
	for _, text := range []string{q.Text, q.Substring} {
		if models.CheckText("q", text, MaxTextLength) != nil {
			return models.Invalid("q", "Search text must be valid text of at most %d characters.", MaxTextLength)
		}
	}
	for _, appID := range q.AnyProfile {
		if err := models.CheckText("profiles", appID, fields.MaxIDLength); err != nil {
			return err
		}
	}
	switch {
	case len(q.Filters) > maxFilters:
		return models.Invalid("filters", "A search can have at most %d filters.", maxFilters)
	case len(q.AnyProfile) > maxFilterValues:
		return models.Invalid("profiles", "A search can name at most %d extended profiles.", maxFilterValues)
	case len(q.Subs) > maxSelection:
		return models.Invalid("subs", "A selection can have at most %d users.", maxSelection)
	}
	return nil
}

func (p *plan) addSelection(selected []string) error {
	if len(selected) == 0 {
		return nil
	}
	for _, sub := range selected {
		if _, ok := fields.ParseSub(sub); !ok {
			return models.Invalid("subs", "The selection has a user id that is not a UUID.")
		}
	}
	p.filters = append(p.filters, "u.sub = ANY("+p.bind(selected)+"::text[]::uuid[])")
	return nil
}

func (p *plan) addWindows(q Query) {
	var profiles []string
	for _, appID := range q.AnyProfile {
		profiles = append(profiles, "u.profiles -> "+p.bind(appID)+"::text IS NOT NULL")
	}
	if profiles != nil {
		p.filters = append(p.filters, anyOf(profiles...))
	}
	if !q.ActiveFrom.IsZero() {
		p.filters = append(p.filters, "greatest(u.created_at, u.last_seen_at) >= "+p.bind(storableBound(q.ActiveFrom)))
	}
	if !q.ActiveUntil.IsZero() {
		p.filters = append(p.filters, "u.created_at <= "+p.bind(storableBound(q.ActiveUntil)))
	}
}

// storableBound brings a time that PostgreSQL could not hold back to just outside the years that records have.
func storableBound(at time.Time) time.Time {
	if at.Year() < 1 || at.Year() > 9999 {
		return time.Date(min(max(at.Year(), 0), 10_000), 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return at
}

// bind returns the placeholder for a value.
func (p *plan) bind(value any) string {
	name := fmt.Sprintf("p%d", len(p.args))
	p.args[name] = value
	return "@" + name
}

// where is the condition that the query's users meet.
func (p *plan) where() string { return allOf(p.scope, p.match, allOf(p.filters...)) }

func allOf(conditions ...string) string { return joined(conditions, " AND ") }
func anyOf(conditions ...string) string { return joined(conditions, " OR ") }

func joined(conditions []string, operator string) string {
	var present []string
	for _, condition := range conditions {
		if condition != "" {
			present = append(present, "("+condition+")")
		}
	}
	if present == nil {
		return ""
	}
	return "(" + strings.Join(present, operator) + ")"
}

// unindexed keeps the planner from using an index for a condition.
func unindexed(condition string) string {
	if condition == "" {
		return ""
	}
	return "(" + condition + ") IS TRUE"
}

// not is true where the condition is false or null.
func not(condition string) string { return "(" + condition + ") IS NOT TRUE" }
