package fields

import (
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/tidwall/gjson"

	"userdesk/models"
)

// The limits of one user record.
const (
	MaxRecordBytes = 1 << 20
	MaxDepth       = 32
)

// errRecordTooLarge refuses a record, as given or as it would be stored.
var errRecordTooLarge = models.Errorf(models.KindTooLarge, "The user record is larger than the limit of 1 MiB.")

// canonical checks JSON that will stand at pointer, and returns it compact and with sorted keys. Numbers stay as written.
func canonical(pointer string, raw []byte) (models.JSON, error) {
	if len(raw) > MaxRecordBytes {
		return "", errRecordTooLarge
	}
	if err := checkShape(pointer, raw); err != nil {
		return "", err
	}
	formatted, err := jsontext.AppendFormat(make([]byte, 0, len(raw)), raw, jsontext.ReorderRawObjects(true))
	if err == nil {
		return models.JSON(formatted), nil
	}
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok || errors.Is(err, io.ErrUnexpectedEOF) {
		return "", models.Invalid(pointer, "The JSON ends too early.")
	}
	return "", models.Invalid(pointer+string(syntax.JSONPointer), "The JSON is not valid at byte %d: %v.", syntax.ByteOffset+1, syntax.Err)
}

// checkShape refuses deep nesting before any parser recurses into it, and NUL, which PostgreSQL cannot hold.
func checkShape(pointer string, raw []byte) error {
	depth, inString := strings.Count(pointer, "/"), false
	for i := 0; i < len(raw); i++ {
		switch c := raw[i]; {
		case inString && c == '\\':
			if i+6 <= len(raw) && string(raw[i:i+6]) == `\u0000` {
				return models.Invalid(pointer, "The text has a NUL character (\\u0000), which cannot be stored.")
			}
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			if depth++; depth > MaxDepth {
				return models.Invalid(pointer, "The record is nested deeper than the limit of %d levels.", MaxDepth)
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	return nil
}

// Members yields the names and values of a JSON object, such as a user's custom attributes.
func Members(object models.JSON) iter.Seq2[string, models.JSON] {
	return func(yield func(string, models.JSON) bool) {
		if strings.HasPrefix(string(object), "{") {
			gjson.Parse(string(object)).ForEach(func(name, value gjson.Result) bool {
				return yield(name.Str, models.JSON(value.Raw))
			})
		}
	}
}

// Elements yields the values of a JSON array, such as a user's identities.
func Elements(array models.JSON) iter.Seq[models.JSON] {
	return func(yield func(models.JSON) bool) {
		if strings.HasPrefix(string(array), "[") {
			gjson.Parse(string(array)).ForEach(func(_, value gjson.Result) bool { return yield(models.JSON(value.Raw)) })
		}
	}
}

// MemberOf returns one named value of a JSON object, or "" if it has none.
func MemberOf(object models.JSON, name string) models.JSON {
	for key, value := range Members(object) {
		if key == name {
			return value
		}
	}
	return ""
}

// TextOf returns a JSON string's text, nothing for null, and any other value as it is written.
func TextOf(value models.JSON) string {
	switch {
	case value == "null":
		return ""
	case strings.HasPrefix(string(value), `"`):
		return gjson.Parse(string(value)).Str
	default:
		return string(value)
	}
}

// objectOf builds an object from members, leaving out those that are null. With none left it is absent.
func objectOf(members map[string]models.JSON) models.JSON {
	var object []byte
	opener := byte('{')
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if members[name] != "null" {
			object = append(append(AppendQuoted(append(object, opener), name), ':'), members[name]...)
			opener = ','
		}
	}
	if object == nil {
		return ""
	}
	return models.JSON(append(object, '}'))
}

// AppendQuoted appends text as a JSON string.
func AppendQuoted[T string | []byte](buf []byte, text T) []byte {
	// The only error is invalid UTF-8, which is replaced and never gets past a write anyway.
	buf, _ = jsontext.AppendQuote(buf, text)
	return buf
}
