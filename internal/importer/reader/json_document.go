package reader

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"userdesk/models"
)

// document streams the users out of JSON that is not one record a line: an array, a wrapped list, or several of those.
type document struct {
	decoder *jsontext.Decoder
	source  *meteredReader
	records *jsonRecords
}

func readDocuments(stream io.Reader, path []string, records *jsonRecords) error {
	d := &document{source: &meteredReader{source: stream}, records: records}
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
		if err == nil && !found {
			err = records.emit(Row{Line: line, Problem: "This JSON has no “" + strings.Join(path, ".") + "”, as the first in the file has."})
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
		return false, d.skip()
	}
	err = d.each('}', func() error {
		key, err := d.decoder.ReadToken()
		if err != nil {
			return err
		}
		if key.String() != path[0] {
			return d.skip()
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

// skip goes token by token, so that what is skipped can have any size.
func (d *document) skip() error {
	for depth := d.decoder.StackDepth(); ; {
		d.source.sinceValue = 0
		if _, err := d.decoder.ReadToken(); err != nil || d.decoder.StackDepth() == depth {
			return err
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
