package fields

import "strings"

// PointerOf reads a field's name as people type it: a JSON pointer, which it keeps, or a dotted name such as address.locality.
func PointerOf(name string) string {
	if name == "" || name[0] == '/' {
		return name
	}
	return "/" + strings.ReplaceAll(name, ".", "/")
}
