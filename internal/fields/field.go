// Package fields is the field catalogue: it names each part of the user record once, and
// reads, writes, encodes and masks the record by those names.
package fields

import (
	"slices"
	"strings"
	"time"

	"userdesk/models"
)

// Type is the kind of value that a field holds.
type Type string

// The types of field.
const (
	TypeText  Type = "text"
	TypeDate  Type = "date" // YYYY-MM-DD
	TypeBool  Type = "boolean"
	TypeCount Type = "count"
	TypeTime  Type = "time"
	TypeList  Type = "list" // of text
	// TypeJSON is free-form: an array, an object of named values, or one custom value.
	TypeJSON   Type = "json"
	TypeGrants Type = "grants"
)

// Trait is a yes-or-no property of a field.
type Trait uint8

// The traits.
const (
	// Sortable fields can order a listing.
	Sortable Trait = 1 << iota
	// Contact fields hold contact details: viewers get them masked, and cannot sort or filter by them.
	Contact
	// MayBeEmail fields are ids that some applications fill with an email. Viewers cannot sort or filter by them either.
	MayBeEmail
	// Secret fields are redacted, and cannot be filtered by.
	Secret
	// ReadOnly fields are set by Userdesk. A write that brings one is not refused; the value is ignored.
	ReadOnly
	// Quiet fields change without moving updated_at.
	Quiet
)

// Field is one entry of the catalogue.
type Field struct {
	Pointer string
	Label   string
	Group   string
	Type    Type
	// Column is the column of the users table. Grants and custom fields have none.
	Column string
	// Aliases are other systems' names for the field, for the importer.
	Aliases []string
	// Limit is the most characters that the text, or each item of a list, may have; 0 leaves it to the record's limit.
	Limit int

	// Of these, the one for the field's type gives its place in a user. Custom fields have none.
	Text  func(*models.User) *string
	Bool  func(*models.User) *bool
	Count func(*models.User) *int64
	Time  func(*models.User) *time.Time
	List  func(*models.User) *[]string
	JSON  func(*models.User) *models.JSON

	traits Trait
	index  int
	// parent and name are the pointer's tokens; parent is empty for a field at the record's top.
	parent, name string
}

// Is reports whether the field has any of the traits.
func (f *Field) Is(traits Trait) bool { return f.traits&traits != 0 }

// Custom reports whether the field is one custom attribute or extended profile.
func (f *Field) Custom() bool { return f.index < 0 }

// Editable reports whether an agent can correct the field by itself.
func (f *Field) Editable() bool {
	return !f.Is(ReadOnly|Secret) && f != Sub && f != Grants && !f.keyed()
}

// Same reports whether two users have the same value in a standard field.
func (f *Field) Same(a, b *models.User) bool {
	switch f.Type {
	case TypeText, TypeDate:
		return *f.Text(a) == *f.Text(b)
	case TypeBool:
		return *f.Bool(a) == *f.Bool(b)
	case TypeCount:
		return *f.Count(a) == *f.Count(b)
	case TypeTime:
		return f.Time(a).Equal(*f.Time(b))
	case TypeList:
		return slices.Equal(*f.List(a), *f.List(b))
	case TypeJSON:
		return *f.JSON(a) == *f.JSON(b)
	default:
		return slices.EqualFunc(a.Grants, b.Grants, func(x, y models.Grant) bool {
			return x.ID == y.ID && sameTerms(&x, &y) && x.CreatedAt.Equal(y.CreatedAt)
		})
	}
}

func (f *Field) copy(to, from *models.User) {
	switch f.Type {
	case TypeText, TypeDate:
		*f.Text(to) = *f.Text(from)
	case TypeBool:
		*f.Bool(to) = *f.Bool(from)
	case TypeCount:
		*f.Count(to) = *f.Count(from)
	case TypeTime:
		*f.Time(to) = *f.Time(from)
	case TypeList:
		*f.List(to) = *f.List(from)
	case TypeJSON:
		*f.JSON(to) = *f.JSON(from)
	case TypeGrants:
		to.Grants = from.Grants
	}
}

// Set is a set of standard fields. The zero value is empty.
type Set [2]uint64

// SetOf returns the set of those fields.
func SetOf(members ...*Field) Set {
	var set Set
	for _, f := range members {
		set.Add(f)
	}
	return set
}

// Add puts a standard field in the set.
func (s *Set) Add(f *Field) { s[f.index/64] |= 1 << (f.index % 64) }

// Has reports whether a standard field is in the set.
func (s Set) Has(f *Field) bool { return s[f.index/64]&(1<<(f.index%64)) != 0 }

// Union returns the fields that are in either set.
func (s Set) Union(other Set) Set { return Set{s[0] | other[0], s[1] | other[1]} }

func (f *Field) is(traits Trait) *Field {
	f.traits |= traits
	return f
}

func (f *Field) upTo(characters int) *Field {
	f.Limit = characters
	return f
}

func (f *Field) alias(names string) *Field {
	f.Aliases = strings.Split(names, ", ")
	return f
}

func text(pointer, label, column string, at func(*user) *string) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeText, Text: at, traits: Sortable}
}

func date(pointer, label, column string, at func(*user) *string) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeDate, Text: at, traits: Sortable}
}

func flag(pointer, label, column string, at func(*user) *bool) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeBool, Bool: at, traits: Sortable}
}

func count(pointer, label, column string, at func(*user) *int64) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeCount, Count: at, traits: Sortable}
}

func instant(pointer, label, column string, at func(*user) *time.Time) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeTime, Time: at, traits: Sortable}
}

func list(pointer, label, column string, at func(*user) *[]string) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeList, List: at}
}

func freeForm(pointer, label, column string, at func(*user) *models.JSON) *Field {
	return &Field{Pointer: pointer, Label: label, Column: column, Type: TypeJSON, JSON: at}
}

func group(name string, members ...*Field) []*Field {
	for _, f := range members {
		f.Group = name
	}
	return members
}
