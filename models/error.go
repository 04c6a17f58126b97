// Package models holds the records that every layer shares. It imports nothing of ours.
package models

import (
	"errors"
	"fmt"
)

// ErrorKind says whose fault an error is, and so which status or exit code it gets.
type ErrorKind string

// The kinds of error. Any error that is not an *Error is KindInternal.
const (
	KindInvalid      ErrorKind = "invalid"
	KindUnauthorized ErrorKind = "unauthorized"
	KindForbidden    ErrorKind = "forbidden"
	KindNotFound     ErrorKind = "not_found"
	KindConflict     ErrorKind = "conflict"
	KindGone         ErrorKind = "gone"
	KindTooLarge     ErrorKind = "too_large"
	KindRateLimited  ErrorKind = "rate_limited"
	KindUnavailable  ErrorKind = "unavailable"
	KindInternal     ErrorKind = "internal"
)

// Error is a failure whose message is written for the person who caused it.
// The message may quote their input, so it is shown to them and never logged.
type Error struct {
	Kind    ErrorKind
	Message string
	// Field names the input at fault: a form field, a parameter or a JSON pointer.
	Field string
	// Code tells apart errors of one kind that a caller must handle differently.
	Code string
	// Candidates are the subs of the users that an ambiguous identifier matches.
	Candidates []string
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an error of the given kind.
func Errorf(kind ErrorKind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Invalid returns an error about one input field.
func Invalid(field, format string, args ...any) *Error {
	return &Error{Kind: KindInvalid, Field: field, Message: fmt.Sprintf(format, args...)}
}

// NotFound returns the error for a missing thing, such as "user".
func NotFound(thing string) *Error {
	return Errorf(KindNotFound, "There is no such %s.", thing)
}

// BadCursor returns the error for a cursor that was altered, or belongs to another listing.
func BadCursor() *Error {
	return Invalid("cursor", "The cursor is not one that this listing gave out. Start again from the first page.")
}

// WithCode sets the code and returns e.
func (e *Error) WithCode(code string) *Error {
	e.Code = code
	return e
}

// AsError returns the *Error inside err, or an internal one that gives nothing away.
func AsError(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return &Error{Kind: KindInternal, Message: "Something went wrong on our side."}
}

// IsKind reports whether err is an error of that kind.
func IsKind(err error, kind ErrorKind) bool {
	return err != nil && AsError(err).Kind == kind
}
