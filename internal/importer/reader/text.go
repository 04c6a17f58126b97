package reader

import "io"

const endOfText = -1

// textScanner gives bytes one by one, and counts lines that end in LF, CRLF or CR.
type textScanner struct {
	source     io.Reader
	buffer     []byte
	position   int
	err        error
	last       int
	lineNumber int64
}

func newTextScanner(source io.Reader) *textScanner {
	return &textScanner{source: source, buffer: make([]byte, 0, 32<<10), lineNumber: 1}
}

func (t *textScanner) peek() int {
	if t.position < len(t.buffer) {
		return int(t.buffer[t.position])
	}
	return t.fill()
}

func (t *textScanner) fill() int {
	for t.err == nil {
		var n int
		n, t.err = t.source.Read(t.buffer[:cap(t.buffer)])
		if t.buffer, t.position = t.buffer[:n], 0; n > 0 {
			return int(t.buffer[0])
		}
	}
	return endOfText
}

func (t *textScanner) next() int {
	c := t.peek()
	if c == '\r' || (c == '\n' && t.last != '\r') {
		t.lineNumber++
	}
	t.last = c
	t.position++
	return c
}

// finishLine takes the LF of a CRLF whose CR was just read.
func (t *textScanner) finishLine() {
	if t.last == '\r' && t.peek() == '\n' {
		t.next()
	}
}

// line appends the rest of the line to buf, but no more than one byte beyond the largest row.
func (t *textScanner) line(buf []byte) []byte {
	for t.peek() != endOfText {
		rest := t.buffer[t.position:]
		end := 0
		for end < len(rest) && rest[end] != '\n' && rest[end] != '\r' {
			end++
		}
		buf = append(buf, rest[:min(end, maxRowBytes+1-len(buf))]...)
		if t.position, t.last = t.position+end, 0; end < len(rest) {
			t.next()
			t.finishLine()
			break
		}
	}
	return buf
}

func (t *textScanner) failure() error {
	if t.err == io.EOF { //nolint:errorlint // Only the plain end of the stream is no failure.
		return nil
	}
	return t.err
}
