package views

import (
	"net/url"
	"strings"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
)

// NewestFirst is the order of the user list until another is chosen.
var NewestFirst = directory.Sort{Field: fields.CreatedAt.Pointer, Descending: true}

// BarInPointer stands for "|", which separates a filter's parts in a URL. No valid pointer has it otherwise.
const BarInPointer = "~2"

// QueryValues writes a query as the console's URLs carry it. handlers.UserQuery reads it back.
func QueryValues(q directory.Query) url.Values {
	values := url.Values{"q": {q.Text}, "sub": q.Subs}
	for _, filter := range q.Filters {
		values.Add("f", strings.ReplaceAll(filter.Field, "|", BarInPointer)+"|"+string(filter.Operator)+"|"+strings.Join(filter.Values, "\n"))
	}
	if q.Sort != NewestFirst {
		values.Set("sort", q.Sort.Field)
		values.Set("dir", map[bool]string{false: "asc", true: "desc"}[q.Sort.Descending])
	}
	return values
}

var operatorLabels = map[directory.Operator]string{
	directory.Is: "is", directory.IsNot: "is not", directory.Contains: "contains", directory.NotContains: "does not contain",
	directory.StartsWith: "starts with", directory.EndsWith: "ends with", directory.Matches: "matches the pattern",
	directory.Above: "is above", directory.AtLeast: "is at least", directory.Below: "is below", directory.AtMost: "is at most",
	directory.Between: "is between", directory.IsSet: "has a value", directory.IsNotSet: "is empty",
}

var timeOperatorLabels = map[directory.Operator]string{
	directory.Is: "is on", directory.IsNot: "is not on",
	directory.Above: "is after", directory.AtLeast: "is on or after", directory.Below: "is before", directory.AtMost: "is on or before",
}

// filterSubject is a field as the filter form and its chips present it.
type filterSubject struct {
	label   string
	kind    fields.Type
	choices []Option
}

func subjectOf(pointer string) filterSubject {
	if part := fields.FindGrantField(pointer); part != nil {
		subject := filterSubject{label: part.Label, kind: part.Type()}
		for _, choice := range part.Choices {
			subject.choices = append(subject.choices, Option{Value: choice, Label: Label(choice)})
		}
		return subject
	}
	f := fields.Find(pointer)
	if f == nil {
		return filterSubject{label: fields.DottedName(pointer), kind: fields.TypeJSON}
	}
	subject := filterSubject{label: f.Label, kind: f.Type}
	if f.Type == fields.TypeBool {
		subject.choices = yesOrNo
	}
	return subject
}

var yesOrNo = []Option{{Value: "true", Label: "Yes"}, {Value: "false", Label: "No"}}

func (s filterSubject) isTime() bool { return s.kind == fields.TypeTime || s.kind == fields.TypeDate }

func (s filterSubject) operatorLabel(operator directory.Operator) string {
	if label, ok := timeOperatorLabels[operator]; ok && s.isTime() {
		return label
	}
	return operatorLabels[operator]
}

func (s filterSubject) operators() []Option {
	operators := directory.OperatorsFor(s.kind)
	if s.choices != nil {
		operators = []directory.Operator{directory.Is, directory.IsNot}
	}
	options := make([]Option, len(operators))
	for i, operator := range operators {
		options[i] = Option{Value: string(operator), Label: s.operatorLabel(operator)}
	}
	return options
}

func (s filterSubject) inputType() string {
	if s.isTime() {
		return "date"
	}
	return "text"
}

// FilterWords describes a filter as its field, its operator and its values, such as "Country", "is", "ES or PT".
func FilterWords(filter directory.Filter) (field, operator, values string) {
	subject, joiner := subjectOf(filter.Field), " or "
	if filter.Operator == directory.Between {
		joiner = " and "
	}
	values = strings.Join(filter.Values, joiner)
	for _, choice := range subject.choices {
		if choice.Value == values {
			values = choice.Label
		}
	}
	return subject.label, subject.operatorLabel(filter.Operator), values
}
