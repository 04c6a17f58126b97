package reader

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

// document streams the users out of JSON that is not one record a line: an array, a wrapped list, or several of those.
type document struct {
	decoder *jsontext.Decoder
	source  *meteredReader
	records *jsonRecords
	warn    func(string)
	// realm is set for a Keycloak realm, which need have no users, and whose other lists are settings.
	realm bool
}

func (d *document) read(stream io.Reader, path []string) error {
	d.source = &meteredReader{source: stream}
	d.decoder = jsontext.NewDecoder(d.source, lenient, jsontext.AllowDuplicateNames(true))
	for {
		if d.decoder.PeekKind() == 0 {
			if _, err := d.decoder.ReadToken(); err != io.EOF { //nolint:errorlint // Only the plain end of the stream is no failure.
				return d.explain(err)
			}
			return nil
		}
		line := d.line()
		found, err := d.descend(path)
		if err == nil && !found && d.realm {
			d.warn("A Keycloak realm in the file has no users. Export it with its users.")
		} else if err == nil && !found {
			err = d.records.emit(Row{Line: line, Problem: "This JSON has no “" + strings.Join(path, ".") + "”, as the first in the file has."})
		}
		if err != nil {
			return d.explain(err)
		}
	}
}

// descend reads one value, and the users at path inside it.
func (d *document) descend(path []string) (found bool, err error) {
	kind := d.decoder.PeekKind()
	switch {
	case len(path) == 0 && kind == '[':
		return true, d.each(']', d.record)
	case len(path) == 0:
		return true, d.record()
	case kind != '{':
		_, err = d.skip()
		return false, err
	}
	err = d.each('}', func() error {
		key, err := d.decoder.ReadToken()
		if err != nil {
			return err
		}
		if name := key.String(); name != path[0] {
			listed, err := d.skip()
			if listed && !d.realm {
				d.warn("“" + mapping.Shorten(name) + "” was left out, as the users were read from “" + mapping.Shorten(path[0]) + "”. To import it, save it as a file of its own.")
			}
			return err
		}
		found, err = d.descend(path[1:])
		return err
	})
	return found, err
}

// each calls read until the array or object that starts here ends.
func (d *document) each(closer jsontext.Kind, read func() error) error {
	_, err := d.decoder.ReadToken()
	for err == nil && d.decoder.PeekKind() != closer {
		err = read()
	}
	if err == nil {
		_, err = d.decoder.ReadToken()
	}
	return err
}

// skip goes token by token, so that what is skipped can have any size. It reports whether that held a list of what may be users.
func (d *document) skip() (listed bool, err error) {
	for depth := d.decoder.StackDepth(); ; {
		d.source.sinceValue = 0
		token, err := d.decoder.ReadToken()
		now := d.decoder.StackDepth()
		if err != nil || now == depth {
			return listed, err
		}
		if !listed && now > depth+1 && token.Kind() == '"' {
			inner, tokens := d.decoder.StackIndex(now)
			outer, items := d.decoder.StackIndex(now - 1)
			listed = inner == '{' && tokens%2 == 1 && outer == '[' && items == 1 && mapping.Identifies(token.String())
		}
	}
}

func (d *document) record() error {
	raw, err := d.decoder.ReadValue()
	if err != nil {
		return err
	}
	d.source.sinceValue = 0
	return d.records.record(d.lineBefore(d.decoder.UnreadBuffer())-newlines(raw), raw)
}

// line is where the next value starts.
func (d *document) line() int64 {
	return d.lineBefore(bytes.TrimLeft(d.decoder.UnreadBuffer(), ", \t\r\n"))
}

func (d *document) lineBefore(unread []byte) int64 { return 1 + d.source.lines - newlines(unread) }

func (d *document) explain(err error) error {
	if errors.Is(err, errValueTooLarge) {
		return models.Errorf(models.KindTooLarge, "The JSON value on line %d is larger than the limit of 1 MiB for a user record.", d.line())
	}
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok {
		return err
	}
	unread := d.decoder.UnreadBuffer()
	at := min(max(0, syntax.ByteOffset-d.decoder.InputOffset()), int64(len(unread)))
	return invalid("The JSON is not valid on line %d: %s.", d.lineBefore(unread[at:]), syntaxProblem(err))
}

func newlines(text []byte) int64 { return int64(bytes.Count(text, []byte{'\n'})) }

var errValueTooLarge = errors.New("the JSON value is too large")

// meteredReader counts lines, and keeps the decoder from buffering a value of any size.
type meteredReader struct {
	source     io.Reader
	lines      int64
	sinceValue int
}

func (m *meteredReader) Read(p []byte) (int, error) {
	if m.sinceValue > maxRowBytes {
		return 0, errValueTooLarge
	}
	// Small reads keep the unread buffer, whose lines are counted for each record, small too.
	n, err := m.source.Read(p[:min(len(p), 8<<10)])
	m.lines, m.sinceValue = m.lines+newlines(p[:n]), m.sinceValue+n
	return n, err
}
