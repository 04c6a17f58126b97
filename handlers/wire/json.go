package wire

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"reflect"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/fields"
	"userdesk/models"
)

// CodeInvalidJSON marks a body that is not JSON at all.
const CodeInvalidJSON = "invalid_json"

// ProblemJSON is the media type of RFC 9457.
const ProblemJSON = "application/problem+json"

// Send answers with value as JSON. Nil lists and maps are sent as empty ones.
func Send[T any](c *fiber.Ctx, value T) error { return SendAs(c, fiber.MIMEApplicationJSON, value) }

// SendAs is Send under another media type.
func SendAs[T any](c *fiber.Ctx, mediaType string, value T) error {
	// An error's message may quote input that is not UTF-8.
	body, err := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		return err
	}
	c.Set(fiber.HeaderContentType, mediaType)
	return c.Send(body)
}

// Object returns a user's custom attributes or profiles for a reply, with every digit of their numbers.
func Object(object models.JSON) jsontext.Value { return jsontext.Value(cmp.Or(object, "{}")) }

// Quoted returns text as a JSON string.
func Quoted(text string) jsontext.Value { return fields.AppendQuoted(nil, text) }

// Decode reads JSON into a request's type. It passes over unknown keys, as the vendors do. An error names the pointer at fault.
func Decode[T any](raw []byte, into *T) error {
	return Explain(json.Unmarshal(raw, into, jsontext.AllowDuplicateNames(true)))
}

// DecodeStrictly is Decode that refuses unknown and repeated keys, so that a misspelt one cannot widen what is done.
func DecodeStrictly[T any](raw []byte, into *T) error {
	return Explain(json.Unmarshal(raw, into, json.RejectUnknownMembers(true)))
}

// OptionalBody is the request's body, or an empty object if there is none.
func OptionalBody(c *fiber.Ctx) []byte {
	if len(bytes.TrimSpace(c.Body())) == 0 {
		return []byte("{}")
	}
	return c.Body()
}

// Explain words a decoder's error for the client, with none of our type names in it.
func Explain(err error) error {
	if err == nil {
		return nil
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && !errors.Is(err, io.ErrUnexpectedEOF) {
		return models.Invalid(string(syntax.JSONPointer), "The JSON is not valid at byte %d: %v.", syntax.ByteOffset+1, syntax.Err).WithCode(CodeInvalidJSON)
	}
	meaning, ok := errors.AsType[*json.SemanticError](err)
	if !ok || errors.Is(err, io.ErrUnexpectedEOF) {
		return models.Invalid("", "The body must be JSON, and it is empty or ends too early.").WithCode(CodeInvalidJSON)
	}
	pointer := string(meaning.JSONPointer)
	if errors.Is(err, json.ErrUnknownName) {
		return models.Invalid(pointer, "There is no field %q.", fields.DottedName(pointer))
	}
	return models.Invalid(pointer, "%s must be %s.", cmp.Or(fields.DottedName(pointer), "The body"), describe(meaning.GoType))
}

func describe(wanted reflect.Type) string {
	if wanted == nil {
		return "of another type"
	}
	switch wanted.Kind() {
	case reflect.Pointer:
		return describe(wanted.Elem())
	case reflect.String:
		return "text"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number that fits in 64 bits"
	case reflect.Slice:
		return "a list"
	default:
		return "an object"
	}
}

// Scalar is text that a client may also write as a number or a boolean. A number keeps its digits.
type Scalar string

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (s *Scalar) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	value, err := decoder.ReadValue()
	if err == nil && strings.ContainsRune("{[", rune(value.Kind())) {
		return errors.New("not a scalar")
	}
	*s = Scalar(fields.TextOf(models.JSON(value)))
	return err
}

// Texts returns scalars as plain text.
func Texts(scalars []Scalar) []string {
	texts := make([]string, len(scalars))
	for i, scalar := range scalars {
		texts[i] = string(scalar)
	}
	return texts
}
