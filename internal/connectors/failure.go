package connectors

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"
)

// pauses are the waits between attempts, about 18 hours in all. After the last attempt a person must step in.
var pauses = []time.Duration{
	5 * time.Second, 15 * time.Second, time.Minute, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour, 10 * time.Hour,
}

const brokeOff = "The connection failed or broke off."

// callError is a failed call to another system.
type callError struct {
	// cause is our own wording, free of personal data and credentials, so it can be stored.
	cause string
	// detail is the server's own message. It may quote data, so only the operator who pressed Test sees it.
	detail string
	// lasting means that trying again is of no use until something is mended.
	lasting bool
	// retryAfter is how long the system asked to be left alone.
	retryAfter time.Duration
}

func (e *callError) Error() string { return e.cause }

func lasting(format string, args ...any) *callError {
	return &callError{cause: fmt.Sprintf(format, args...), lasting: true}
}

// nextAttempt returns when to try again after this failure and so many before it, or nil to give up.
func (e *callError) nextAttempt(now time.Time, earlierFailures int) *time.Time {
	if e.lasting || earlierFailures >= len(pauses) {
		return nil
	}
	return new(now.Add(max(pauses[earlierFailures], e.retryAfter)))
}

// networkError describes err by its kind alone, as its text can hold the URL or what the peer sent.
func networkError(err error) *callError {
	if known, ok := errors.AsType[*callError](err); ok {
		return known
	}
	_, unknownHost := errors.AsType[*net.DNSError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	timeout, isNetwork := errors.AsType[net.Error](err)
	switch {
	case unknownHost:
		return &callError{cause: "The host name was not found."}
	case untrusted:
		return &callError{cause: "The server's TLS certificate is not trusted, has expired or is for another name."}
	case errors.Is(err, syscall.ECONNREFUSED) || errors.Is(err, syscall.ENOENT):
		return &callError{cause: "The connection was refused: nothing is listening at that address."}
	case errors.Is(err, context.DeadlineExceeded) || (isNetwork && timeout.Timeout()):
		return &callError{cause: "The system did not answer in time."}
	default:
		return &callError{cause: brokeOff}
	}
}
