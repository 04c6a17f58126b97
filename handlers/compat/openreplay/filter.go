package openreplay

import (
	"slices"
	"strconv"
	"strings"

	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

const maxFilterValues = 10

var operators = spelled(map[directory.Operator]string{
	directory.Is:          "is equals on in = true false",
	directory.IsNot:       "isNot notEquals not off notOn notIn !=",
	directory.Contains:    "contains",
	directory.NotContains: "notContains doesNotContain",
	directory.StartsWith:  "startsWith",
	directory.EndsWith:    "endsWith",
	directory.Matches:     "regex",
	directory.Above:       "> gt greaterThan after",
	directory.AtLeast:     ">= gte greaterThanOrEqual onOrAfter",
	directory.Below:       "< lt lessThan before",
	directory.AtMost:      "<= lte lessThanOrEqual onOrBefore",
	directory.Between:     "between",
	directory.IsSet:       "isAny onAny isNotBlank",
	directory.IsNotSet:    "isUndefined isBlank",
})

func spelled(spellings map[directory.Operator]string) map[string]directory.Operator {
	bySpelling := map[string]directory.Operator{}
	for operator, words := range spellings {
		for word := range strings.FieldsSeq(words) {
			bySpelling[word] = operator
		}
	}
	return bySpelling
}

type filter struct {
	Name     string        `json:"name"`
	Operator string        `json:"operator"`
	Value    []wire.Scalar `json:"value"`
	IsEvent  bool          `json:"isEvent"`
}

// timeOperators take a custom attribute for a time, whether it is stored as milliseconds or in ISO form.
var timeOperators = []string{"before", "after", "onOrBefore", "onOrAfter"}

func (f filter) translate() (directory.Filter, error) {
	operator, known := operators[f.Operator]
	pointer, isColumn := columns[f.Name]
	switch {
	case f.IsEvent:
		return directory.Filter{}, models.Invalid("filters", "Userdesk holds no events, so a filter cannot have isEvent.")
	case f.Name == "":
		return directory.Filter{}, models.Invalid("filters", "A filter needs a name.")
	case !known:
		return directory.Filter{}, models.Invalid("filters", "There is no operator %q.", f.Operator)
	case len(f.Value) > maxFilterValues:
		return directory.Filter{}, models.Invalid("filters", "A filter can have at most %d values.", maxFilterValues)
	case !isColumn:
		pointer = fields.Attributes.Member(f.Name)
	}
	translated := directory.Filter{Field: pointer, Operator: operator, Values: wire.Texts(f.Value)}
	switch field := fields.Lookup(pointer); {
	case f.Operator == "true" || f.Operator == "false":
		translated.Values = []string{f.Operator}
	case operator == directory.IsSet || operator == directory.IsNotSet:
		translated.Values = nil
	case field != nil && field.Type == fields.TypeTime, !isColumn && slices.Contains(timeOperators, f.Operator):
		return translated, fromMilliseconds(&translated)
	}
	return translated, nil
}

// fromMilliseconds rewrites a filter on a time. Stored times are finer, so a value stands for its whole millisecond.
func fromMilliseconds(f *directory.Filter) error {
	if f.Operator == directory.Is && len(f.Values) == 1 {
		f.Operator, f.Values = directory.Between, append(f.Values, f.Values[0])
	}
	for i, value := range f.Values {
		milliseconds, err := strconv.ParseInt(value, 10, 64)
		if err != nil {
			return models.Invalid("filters", "A filter on a time takes milliseconds since 1970.")
		}
		f.Values[i] = wire.Stamp(wire.FromMillis(milliseconds))
		if f.Operator == directory.Above || f.Operator == directory.AtMost || (f.Operator == directory.Between && i == 1) {
			f.Values[i] = wire.Stamp(endOfMillisecond(milliseconds))
		}
	}
	return nil
}
