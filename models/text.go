package models

import (
	"strings"
	"unicode/utf8"
)

// Storable reports whether PostgreSQL can hold the text: it is UTF-8 and has no NUL.
func Storable(text string) bool {
	return utf8.ValidString(text) && strings.IndexByte(text, 0) < 0
}

// CheckText refuses text that cannot be stored or is longer than limit characters.
func CheckText(field, text string, limit int) error {
	if !Storable(text) {
		return Invalid(field, "%s has a NUL character or is not valid UTF-8.", field)
	}
	if len(text) > limit && utf8.RuneCountInString(text) > limit {
		return Invalid(field, "%s is longer than the limit of %d characters.", field, limit)
	}
	return nil
}

// CheckTyped is CheckText for what someone typed into a field, which the message calls by its label.
func CheckTyped(field, label, text string, limit int) error {
	if CheckText(field, text, limit) != nil {
		return Invalid(field, "%s must be text of at most %d characters.", label, limit)
	}
	return nil
}
