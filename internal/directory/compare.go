package directory

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"userdesk/internal/fields"
	"userdesk/models"
)

// decimal is a number that PostgreSQL's numeric type is sure to hold. Go and PostgreSQL read the pattern alike.
const decimal = `^-?[0-9]{1,60}(\.[0-9]{1,60})?([eE][-+]?[0-9]{1,2})?$`

var (
	decimalPattern = regexp.MustCompile(decimal)
	// PostgreSQL spells word boundaries its own way, and would silently read \b as a backspace.
	postgresEscapes = strings.NewReplacer(`\\`, `\\`, `\b`, `\y`, `\B`, `\Y`, `\z`, `\Z`)
	signs           = map[Operator]string{Is: " = ", Above: " > ", AtLeast: " >= ", Below: " < ", AtMost: " <= "}
)

// compare returns the condition for a positive operator. An error names the field at.
func (p *plan) compare(at string, subject operand, operator Operator, values []string) (string, error) {
	if operator == IsSet {
		return isSet(subject), nil
	}
	if subject.fieldType == fields.TypeList {
		condition, err := p.compare(at, operand{sql: "item", fieldType: fields.TypeText}, operator, values)
		return "EXISTS (SELECT FROM unnest(" + subject.sql + ") item WHERE " + condition + ")", err
	}
	conditions := make([]string, len(values))
	for i, value := range values {
		each := operator
		if operator == Between {
			each = []Operator{AtLeast, AtMost}[i]
		}
		var err error
		if conditions[i], err = p.compareOne(at, subject, each, value); err != nil {
			return "", err
		}
	}
	if operator == Between {
		return allOf(conditions...), nil
	}
	return anyOf(conditions...), nil
}

func isSet(subject operand) string {
	switch subject.fieldType {
	case fields.TypeGrants:
		return "u.has_grants"
	case fields.TypeCount:
		return subject.sql + " > 0"
	case fields.TypeTime, fields.TypeList:
		return subject.sql + " IS NOT NULL"
	default:
		return subject.sql + " <> ''"
	}
}

func (p *plan) compareOne(at string, subject operand, operator Operator, value string) (string, error) {
	switch subject.fieldType {
	case fields.TypeBool:
		if value != "true" && value != "false" {
			return "", models.Invalid(at, "The value must be true or false.")
		}
		return subject.sql + " = " + p.bind(value == "true"), nil
	case fields.TypeCount:
		number, err := strconv.ParseInt(strings.TrimSpace(value), 10, 64)
		if err != nil {
			return "", models.Invalid(at, "The value must be a whole number.")
		}
		return subject.sql + signs[operator] + p.bind(number), nil
	case fields.TypeTime:
		return p.compareTime(at, subject.sql, operator, strings.TrimSpace(value))
	case fields.TypeDate:
		if _, err := time.Parse(time.DateOnly, value); err != nil {
			return "", models.Invalid(at, "The value must be a date, written YYYY-MM-DD.")
		}
	}
	return p.compareText(at, subject, operator, value)
}

func (p *plan) compareTime(at, sql string, operator Operator, value string) (string, error) {
	first, err := time.Parse(time.DateOnly, value)
	last := first.AddDate(0, 0, 1).Add(-time.Microsecond)
	if err != nil {
		first, err = time.Parse(time.RFC3339, value)
		last = first
	}
	switch {
	case err != nil:
		return "", models.Invalid(at, "The value must be a date such as 2026-03-05, or a time such as 2026-03-05T09:30:00Z.")
	case operator == Is:
		return sql + " BETWEEN " + p.bind(first) + " AND " + p.bind(last), nil
	case operator == Above || operator == AtMost:
		return sql + signs[operator] + p.bind(last), nil
	default:
		return sql + signs[operator] + p.bind(first), nil
	}
}

func (p *plan) compareText(at string, subject operand, operator Operator, value string) (string, error) {
	sql := subject.sql
	switch operator {
	case Is:
		return p.equalText(subject, value), nil
	case Contains:
		return p.like(sql, "%", value, "%"), nil
	case StartsWith:
		return p.like(sql, "", value, "%"), nil
	case EndsWith:
		return p.like(sql, "%", value, ""), nil
	case Matches:
		// Go's dialect has no back-references, which PostgreSQL could spend very long on.
		if _, err := regexp.Compile(value); err != nil {
			return "", models.Invalid(at, "The regular expression is not valid: %s.", strings.TrimPrefix(err.Error(), "error parsing regexp: "))
		}
		return sql + " ~ " + p.bind(postgresEscapes.Replace(value)), nil
	}
	if instant, err := time.Parse(time.RFC3339, value); subject.fieldType == fields.TypeJSON && err == nil {
		// Applications store a time as milliseconds or as ISO text, which is taken to be in UTC.
		return anyOf(
			asNumber(sql)+signs[operator]+p.bind(instant.UnixMilli())+"::bigint",
			sql+` ~ '^[0-9]{4}-[0-9]{2}-[0-9]{2}' AND replace(left(`+sql+` || 'T00:00:00', 19), ' ', 'T') COLLATE "C"`+
				signs[operator]+p.bind(instant.UTC().Format("2006-01-02T15:04:05")),
		), nil
	}
	if subject.fieldType == fields.TypeJSON && decimalPattern.MatchString(value) {
		return asNumber(sql) + signs[operator] + p.bind(value) + "::text::numeric", nil
	}
	return sql + " <> '' AND " + sql + ` COLLATE "C"` + signs[operator] + p.bind(value), nil
}

func (p *plan) equalText(subject operand, value string) string {
	sub, isUUID := fields.ParseSub(value)
	switch {
	case subject.field == fields.Email:
		return "u.email_key = " + p.bind(models.EmailKey(value))
	case subject.field == fields.Sub && isUUID:
		return "u.sub = " + p.bind(sub) + "::text::uuid"
	case subject.field == fields.ExternalID && value != "":
		// Spelled out so that the indexes on both ids serve it.
		condition := "u.external_id <> '' AND u.external_id = " + p.bind(value)
		if subject.sql == publicIDSQL && isUUID {
			return anyOf(condition, "u.external_id = '' AND u.sub = "+p.bind(sub)+"::text::uuid")
		}
		return condition
	case subject.jsonSQL != "" && decimalPattern.MatchString(value):
		// The number 5.0 is 5, but the text "005" is not.
		return anyOf(subject.sql+" = "+p.bind(value),
			"json_typeof("+subject.jsonSQL+") = 'number' AND "+asNumber(subject.sql)+" = "+p.bind(value)+"::text::numeric")
	default:
		return subject.sql + " = " + p.bind(value)
	}
}

func asNumber(sql string) string {
	return "CASE WHEN " + sql + " ~ '" + decimal + "' THEN " + sql + "::numeric END"
}

// like compares ignoring case. before and after are "%" on a side that is open, and otherwise empty.
func (p *plan) like(sql, before, value, after string) string {
	if isASCII(value) {
		return sql + ` COLLATE "C" ILIKE ` + p.bind(before+likeEscaper.Replace(value)+after)
	}
	// ILIKE knows the case of other letters only under some database locales, so both cases are spelled out.
	var pattern strings.Builder
	if before == "" {
		pattern.WriteByte('^')
	}
	for _, r := range value {
		if unicode.SimpleFold(r) == r {
			pattern.WriteString(regexp.QuoteMeta(string(r)))
			continue
		}
		cases := []rune{r}
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			cases = append(cases, other)
		}
		pattern.WriteString("[" + string(cases) + "]")
	}
	if after == "" {
		pattern.WriteByte('$')
	}
	return sql + " ~ " + p.bind(pattern.String())
}
