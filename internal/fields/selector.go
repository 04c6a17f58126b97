package fields

import (
	"strconv"
	"time"

	"userdesk/models"
)

// ValueKind says how to read the text that a Selector gives.
type ValueKind uint8

// The kinds of value. Text and times come unquoted; the rest is JSON as it stands.
const (
	// ValueNone is a missing value, null, or an empty list. It has no text.
	ValueNone ValueKind = iota
	ValueText
	ValueTime
	ValueBool
	ValueNumber
	// ValueJSON is a list or an object.
	ValueJSON
)

// Selector reads whatever one JSON pointer names in the record.
type Selector struct {
	// Needs is the fields that must be loaded for it.
	Needs Set

	field  *Field
	object []*Field
	whole  bool
	// path leads on from field, into its JSON.
	path []string
}

// Select checks only the pointer's syntax: one that names nothing gives ValueNone for every user.
func Select(pointer string) (*Selector, error) {
	tokens, err := Tokens(pointer)
	if err != nil {
		return nil, err
	}
	if len(tokens) == 0 {
		return &Selector{whole: true, Needs: All}, nil
	}
	if members := byParent[pointer]; members != nil {
		return &Selector{object: members, Needs: SetOf(members...)}, nil
	}
	prefix := ""
	for i, token := range tokens[:min(2, len(tokens))] {
		prefix += "/" + tokenEscaper.Replace(token)
		if f := Lookup(prefix); f != nil {
			return &Selector{field: f, path: tokens[i+1:], Needs: SetOf(f)}, nil
		}
	}
	return &Selector{}, nil
}

// Known reports whether the pointer can name anything in a record.
func (s *Selector) Known() bool {
	if s.field != nil && len(s.path) > 0 {
		return s.field.Type == TypeJSON || s.field.Type == TypeList || s.field.Type == TypeGrants
	}
	return s.Needs != Set{}
}

// Append appends the user's value as the text of a cell.
func (s *Selector) Append(buf []byte, u *models.User, now time.Time) ([]byte, ValueKind) {
	f := s.field
	switch {
	case s.whole:
		return AppendRecord(buf, u, now), ValueJSON
	case s.object != nil:
		return appendObject(buf, s.object, u, now), ValueJSON
	case f == nil || f.absent(u):
		return buf, ValueNone
	case len(s.path) > 0 && f.Type == TypeJSON:
		return appendValue(buf, descend(*f.JSON(u), s.path))
	case len(s.path) > 0:
		return appendValue(buf, descend(models.JSON(f.appendJSON(nil, u, now)), s.path))
	}
	switch f.Type {
	case TypeText, TypeDate:
		return append(buf, *f.Text(u)...), ValueText
	case TypeTime:
		return appendTime(buf, *f.Time(u)), ValueTime
	case TypeBool:
		return f.appendJSON(buf, u, now), ValueBool
	case TypeCount:
		return f.appendJSON(buf, u, now), ValueNumber
	default:
		return f.appendJSON(buf, u, now), ValueJSON
	}
}

// Cell returns the user's value of a standard or custom field, as Selector.Append gives it.
func (f *Field) Cell(u *models.User, now time.Time) (string, ValueKind) {
	selector := Selector{field: f}
	if f.Custom() {
		selector = Selector{field: f.Holder(), path: []string{f.name}}
	}
	cell, kind := selector.Append(nil, u, now)
	return string(cell), kind
}

func descend(value models.JSON, path []string) models.JSON {
	for _, token := range path {
		next := MemberOf(value, token)
		position := 0
		for element := range Elements(value) {
			if strconv.Itoa(position) == token {
				next = element
				break
			}
			position++
		}
		value = next
	}
	return value
}

func appendValue(buf []byte, value models.JSON) ([]byte, ValueKind) {
	if value == "" || value == "null" || value == "[]" {
		return buf, ValueNone
	}
	switch value[0] {
	case '"':
		return append(buf, TextOf(value)...), ValueText
	case 't', 'f':
		return append(buf, value...), ValueBool
	case '{', '[':
		return append(buf, value...), ValueJSON
	default:
		return append(buf, value...), ValueNumber
	}
}
