package mapping

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"userdesk/internal/fields"
)

// addressPointer takes an address as an object or as one line of text.
const addressPointer = "/address"

// fold reduces a header to its letters and digits, in lower case and without accents.
func fold(name string) string {
	var folded strings.Builder
	for _, r := range norm.NFKD.String(strings.ToLower(name)) {
		switch {
		case r == 'ß':
			folded.WriteString("ss")
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			folded.WriteRune(r)
		}
	}
	return folded.String()
}

// match is a field that a header may mean. Among columns that mean the same field, the lowest rank gets it.
type match struct {
	pointer string
	rank    int
}

var byName = func() map[string]match {
	known := map[string]match{}
	add := func(name, pointer string, rank int) {
		if _, taken := known[fold(name)]; !taken {
			known[fold(name)] = match{pointer, rank}
		}
	}
	for _, f := range fields.Standard {
		add(f.Pointer, f.Pointer, 1)
	}
	for _, f := range fields.Standard {
		for i, alias := range f.Aliases {
			add(alias, f.Pointer, 3+i)
		}
	}
	for _, f := range fields.Standard {
		add(f.Label, f.Pointer, 2)
	}
	add("address", addressPointer, 1)
	for pointer, parts := range map[string]string{
		"/given_name": "first firstName given givenName", "/middle_name": "middle middleName",
		"/family_name": "last lastName family familyName surname", "/name": "full fullName formatted",
	} {
		for part := range strings.FieldsSeq(parts) {
			add("name."+part, pointer, 100)
		}
	}
	return known
}()

// guess returns the standard field that a header means in any system's spelling.
func guess(name string) (match, bool) {
	folded := fold(name)
	if found, ok := byName[folded]; ok {
		return found, true
	}
	if before, _, noted := strings.Cut(name, "("); noted && strings.Contains(strings.ToLower(name), "(utc)") {
		found, ok := byName[fold(before)]
		return found, ok
	}
	for i, prefix := range []string{"address", "defaultaddress", "billingaddress", "billing", "mailing", "home"} {
		if rest, ok := strings.CutPrefix(folded, prefix); ok && strings.HasPrefix(byName[rest].pointer, addressPointer+"/") {
			return match{byName[rest].pointer, 100*(i+1) + byName[rest].rank}, true
		}
	}
	for _, prefix := range []string{"primary", "customer", "user", "contact", "member"} {
		if rest, ok := strings.CutPrefix(folded, prefix); ok && personal[byName[rest].pointer] {
			return match{byName[rest].pointer, 100 + byName[rest].rank}, true
		}
	}
	return match{}, false
}

// personal are the fields that keep their meaning after a word such as "customer".
var personal = map[string]bool{"/email": true, "/phone_number": true, "/name": true, "/given_name": true, "/family_name": true}

// ownPointer returns what a header names if it is spelled exactly as our exports and Authgear's spell it.
func ownPointer(name string) string {
	for _, holder := range []*fields.Field{fields.Attributes, fields.Profiles} {
		if member, ok := strings.CutPrefix(name, holder.Pointer[1:]+"."); ok && member != "" {
			return holder.Member(member)
		}
	}
	if pointer := fields.PointerOf(name); isTarget(pointer) {
		return pointer
	}
	return ""
}

// isTarget reports whether a column can be mapped to the pointer.
func isTarget(pointer string) bool {
	return fields.Find(pointer) != nil || pointer == addressPointer || pointer == "/mfa" || pointer == "/statistics"
}

func isIdentifier(pointer string) bool {
	return pointer == fields.Sub.Pointer || pointer == fields.ExternalID.Pointer || pointer == fields.Email.Pointer
}

// meaning returns the pointer that a header has in any source at all.
func meaning(name string) string {
	if pointer := ownPointer(name); pointer != "" {
		return pointer
	}
	if found, ok := guess(name); ok {
		return found.pointer
	}
	return sourceIdentifiers[fold(name)]
}

// Recognises reports whether a cell reads like the header of a field. The reader finds the header row by it.
func Recognises(name string) bool { return len(name) <= 2*fields.MaxIDLength && meaning(name) != "" }

// Identifies reports whether a header names an id or an email.
func Identifies(name string) bool { return isIdentifier(meaning(name)) }

// Nested reports whether the JSON object under this dotted name is read as a column for each of its keys.
func Nested(name string) bool {
	switch name {
	case "name", "address", "mfa", "statistics", "grants", "user", "user.identifiers", "user.attributes", "user_attributes":
		return true
	default:
		return false
	}
}
