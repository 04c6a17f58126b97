package fields

import (
	"strings"

	"userdesk/models"
)

// The standard fields that have rules of their own.
var (
	Sub        = Lookup("/sub")
	ExternalID = Lookup("/external_id")
	Email      = Lookup("/email")
	Name       = Lookup("/name")
	TOTPs      = Lookup("/mfa/totps")
	Attributes = Lookup("/custom_attributes")
	Profiles   = Lookup("/profiles")
	Grants     = Lookup("/grants")
	CreatedAt  = Lookup("/created_at")
	UpdatedAt  = Lookup("/updated_at")
)

// All is the set of every standard field.
var All = SetOf(Standard...)

var byPointer, byParent = indexed(Standard)

func numbered(all []*Field) []*Field {
	for i, f := range all {
		f.index = i
		f.name = f.Pointer[1:]
		if parent, name, nested := strings.Cut(f.name, "/"); nested {
			f.parent, f.name = parent, name
		}
	}
	return all
}

func indexed(all []*Field) (map[string]*Field, map[string][]*Field) {
	pointers, parents := map[string]*Field{}, map[string][]*Field{}
	for _, f := range all {
		pointers[f.Pointer] = f
		if f.parent != "" {
			parents["/"+f.parent] = append(parents["/"+f.parent], f)
		}
	}
	return pointers, parents
}

// Lookup returns the standard field at a pointer, or nil.
func Lookup(pointer string) *Field { return byPointer[pointer] }

// Find is Lookup that also knows any one custom attribute or extended profile, in use or not.
func Find(pointer string) *Field {
	if f := Lookup(pointer); f != nil {
		return f
	}
	tokens, err := Tokens(pointer)
	if err != nil || len(tokens) != 2 {
		return nil
	}
	holder := Lookup("/" + tokens[0])
	if holder != Attributes && holder != Profiles {
		return nil
	}
	return &Field{
		Pointer: pointer, Label: tokens[1], Group: holder.Group, Type: TypeJSON,
		traits: Sortable, index: -1, parent: holder.name, name: tokens[1],
	}
}

// Holder returns the standard field that holds a custom field.
func (f *Field) Holder() *Field { return Lookup("/" + f.parent) }

var (
	tokenEscaper   = strings.NewReplacer("~", "~0", "/", "~1")
	tokenUnescaper = strings.NewReplacer("~1", "/", "~0", "~")
)

// Member returns the pointer to a named value in Attributes or Profiles.
func (f *Field) Member(name string) string { return f.Pointer + "/" + tokenEscaper.Replace(name) }

// Tokens splits a JSON pointer (RFC 6901) into its unescaped parts.
func Tokens(pointer string) ([]string, error) {
	if pointer == "" {
		return nil, nil
	}
	escapes := strings.Count(pointer, "~0") + strings.Count(pointer, "~1")
	if pointer[0] != '/' || strings.Count(pointer, "~") != escapes || !models.Storable(pointer) {
		return nil, models.Invalid("pointer", "%q is not a JSON pointer such as /email or /address/locality.", pointer)
	}
	tokens := strings.Split(pointer[1:], "/")
	for i, token := range tokens {
		tokens[i] = tokenUnescaper.Replace(token)
	}
	return tokens, nil
}

// DottedName is a column's default header: the pointer's parts joined by dots.
func DottedName(pointer string) string {
	tokens, err := Tokens(pointer)
	if err != nil {
		return pointer
	}
	return strings.Join(tokens, ".")
}
