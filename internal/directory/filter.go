package directory

import (
	"fmt"
	"slices"
	"strings"

	"userdesk/internal/fields"
	"userdesk/models"
)

// Filter tests one field. Several values mean any of them; for a negative operator, none of them.
type Filter struct {
	// Field is the pointer of a catalogue field, of a value inside custom attributes or an extended
	// profile, or of a part of a grant, as in /grants/product_id. Filters on grants must hold for the same grant.
	Field    string   `json:"field"`
	Operator Operator `json:"operator"`
	// Values are text. A time is RFC 3339, or a date for that whole UTC day.
	Values []string `json:"values,omitempty"`
}

// Operator is how a filter compares.
type Operator string

// The operators. Is minds case, but for emails; Contains, StartsWith and EndsWith ignore it.
const (
	Is          Operator = "is"
	IsNot       Operator = "is_not"
	Contains    Operator = "contains"
	NotContains Operator = "not_contains"
	StartsWith  Operator = "starts_with"
	EndsWith    Operator = "ends_with"
	Matches     Operator = "matches" // a POSIX regular expression
	Above       Operator = "gt"
	AtLeast     Operator = "gte"
	Below       Operator = "lt"
	AtMost      Operator = "lte"
	Between     Operator = "between" // two values, both included
	IsSet       Operator = "is_set"
	IsNotSet    Operator = "is_not_set"
)

var (
	// Operators lists them all.
	Operators = []Operator{Is, IsNot, Contains, NotContains, StartsWith, EndsWith, Matches, Above, AtLeast, Below, AtMost, Between, IsSet, IsNotSet}

	orderedOperators    = []Operator{Is, IsNot, Above, AtLeast, Below, AtMost, Between, IsSet, IsNotSet}
	wholeValueOperators = []Operator{Is, IsNot, IsSet, IsNotSet}
	opposites           = map[Operator]Operator{IsNot: Is, NotContains: Contains, IsNotSet: IsSet}
)

// OperatorsFor lists the operators that apply to a type of field.
func OperatorsFor(fieldType fields.Type) []Operator {
	switch fieldType {
	case fields.TypeBool:
		return []Operator{Is, IsNot}
	case fields.TypeCount, fields.TypeTime, fields.TypeDate:
		return orderedOperators
	case fields.TypeGrants:
		return []Operator{IsSet, IsNotSet}
	default:
		return Operators
	}
}

// Usable reports whether the caller may filter or sort by a field. Masked values could be worked out that way.
func Usable(caller models.Caller, f *fields.Field) bool {
	return !f.Is(fields.Secret) && (caller.SeesContactDetails() || !f.MayHoldContact())
}

// operand is what a filter compares.
type operand struct {
	sql       string
	fieldType fields.Type
	field     *fields.Field
	ofGrant   bool
	// jsonSQL is a custom value as JSON, where sql is its text.
	jsonSQL string
}

func (p *plan) addFilters(caller models.Caller, filters []Filter) error {
	var sameGrant []string
	for i, filter := range filters {
		at := fmt.Sprintf("/filters/%d", i)
		subject, ok := p.operand(filter.Field)
		switch {
		case !ok:
			return models.Invalid(at+"/field", "There is no field %q to filter by.", strings.ToValidUTF8(filter.Field, "?"))
		case !Usable(caller, subject.field):
			return &models.Error{Kind: models.KindForbidden, Field: at + "/field", Message: "You cannot filter by a field that is masked for you."}
		}
		if subject.field.Custom() && !caller.SeesContactDetails() && !slices.Contains(wholeValueOperators, filter.Operator) {
			return &models.Error{
				Kind: models.KindForbidden, Field: at + "/operator",
				Message: "Viewers can compare a custom field only as a whole, because it may hold a masked value.",
			}
		}
		if err := checkFilter(at, filter, subject.fieldType); err != nil {
			return err
		}
		positive, negated := opposites[filter.Operator]
		if !negated {
			positive = filter.Operator
		}
		condition, err := p.compare(at+"/values", subject, positive, filter.Values)
		switch {
		case err != nil:
			return err
		case subject.ofGrant && filter.Operator == IsNotSet:
			sameGrant = append(sameGrant, not(condition))
		case subject.ofGrant && negated:
			p.filters = append(p.filters, "NOT "+hasGrant(condition))
		case subject.ofGrant:
			sameGrant = append(sameGrant, condition)
		case negated:
			p.filters = append(p.filters, not(condition))
		default:
			p.filters = append(p.filters, condition)
		}
	}
	if sameGrant != nil {
		p.filters = append(p.filters, hasGrant(allOf(sameGrant...)))
	}
	return nil
}

func hasGrant(condition string) string {
	return "EXISTS (SELECT FROM grants g WHERE g.user_id = u.id AND " + condition + ")"
}

func checkFilter(at string, filter Filter, fieldType fields.Type) error {
	allowed := OperatorsFor(fieldType)
	if !slices.Contains(allowed, filter.Operator) {
		return models.Invalid(at+"/operator", "The operator for %s must be one of %v.", fields.DottedName(filter.Field), allowed)
	}
	switch count := len(filter.Values); {
	case filter.Operator == IsSet || filter.Operator == IsNotSet:
		return nil
	case filter.Operator == Between && count != 2:
		return models.Invalid(at+"/values", "A filter with between needs two values.")
	case count == 0 || count > maxFilterValues:
		return models.Invalid(at+"/values", "A filter needs 1 to %d values.", maxFilterValues)
	}
	for _, value := range filter.Values {
		if models.CheckText("", value, maxValueLength) != nil {
			return models.Invalid(at+"/values", "A filter's value must be valid text of at most %d characters.", maxValueLength)
		}
	}
	return nil
}

func (p *plan) operand(pointer string) (operand, bool) {
	if pointer == PublicID {
		return operand{sql: publicIDSQL, fieldType: fields.TypeText, field: fields.ExternalID}, true
	}
	if part := fields.FindGrantField(pointer); part != nil {
		subject := operand{sql: "g." + part.Name, fieldType: part.Type(), field: fields.Grants, ofGrant: true}
		if part.Name == fields.GrantState {
			now := p.bind(p.now)
			subject.sql = fmt.Sprintf("CASE WHEN g.end_time <= %s THEN '%s' WHEN g.start_time > %s THEN '%s' ELSE '%s' END",
				now, models.GrantExpired, now, models.GrantPending, models.GrantActive)
		}
		return subject, true
	}
	if f := fields.Lookup(pointer); f != nil {
		subject := operand{sql: "u." + f.Column, fieldType: f.Type, field: f}
		switch {
		case f == fields.Sub || f.Type == fields.TypeJSON:
			subject.sql += "::text"
		case f == fields.Name:
			subject.sql = fullNameSQL
		}
		return subject, true
	}
	tokens, err := fields.Tokens(pointer)
	if err != nil || len(tokens) < 2 {
		return operand{}, false
	}
	f := fields.Find(pointer)
	if holder := fields.Lookup("/" + tokens[0]); f == nil && holder != nil && len(tokens) > 2 {
		// Named for the whole path, so that a contact detail deep inside is still known for one.
		f = fields.Find(holder.Member(strings.Join(tokens[1:], ".")))
	}
	if f == nil {
		return operand{}, false
	}
	column, path := "(u."+f.Holder().Column, p.bind(tokens[1:])+"::text[])"
	return operand{sql: column + " #>> " + path, jsonSQL: column + " #> " + path, fieldType: fields.TypeJSON, field: f}, true
}
