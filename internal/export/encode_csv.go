package export

import (
	"bytes"
	"cmp"
	"unicode"
	"unicode/utf8"

	"userdesk/internal/fields"
	"userdesk/internal/sheet"
	"userdesk/models"
)

const byteOrderMark = "\uFEFF"

// startsPlainly marks the first bytes with which a cell is no formula, and does not look like syntax.
var startsPlainly = func() (marks [256]bool) {
	for c := range rune(utf8.RuneSelf) {
		marks[c] = unicode.IsLetter(c) || unicode.IsDigit(c)
	}
	return marks
}()

// csvEncoder quotes as encoding/csv does, but never changes a line end inside a cell.
type csvEncoder struct {
	row       *fields.Row
	headers   []string
	separator byte
	forExcel  bool
	guarded   bool
	// special marks the bytes that make a cell need quotes.
	special [256]bool
	cell    []byte
	// lastWasPlain means that the last row had no such byte, so the next is unlikely to.
	lastWasPlain bool
}

func newCSVEncoder(row *fields.Row, headers []string, layout models.ExportLayout) *csvEncoder {
	e := &csvEncoder{
		row: row, headers: headers, separator: cmp.Or(layout.Separator, ",")[0],
		forExcel: layout.Format == models.FormatExcelCSV, guarded: !layout.RawFormulas,
	}
	for _, c := range []byte{e.separator, '"', '\r', '\n'} {
		e.special[c] = true
	}
	return e
}

func (e *csvEncoder) appendHeader(buf []byte) []byte {
	if e.forExcel {
		buf = append(buf, byteOrderMark...)
	}
	line := len(buf)
	for _, header := range e.headers {
		buf = append(e.finishCell(append(buf, header...), len(buf), fields.ValueText, true), e.separator)
	}
	return e.endLine(buf, line)
}

func (e *csvEncoder) appendRow(buf []byte, u *models.User) ([]byte, error) {
	e.row.Load(u)
	line := len(buf)
	// One look at a whole line is several times quicker than one at each cell.
	if e.lastWasPlain {
		if buf = e.appendCells(buf, false); e.isPlain(buf[line:]) {
			return e.endLine(buf, line), nil
		}
	}
	buf = e.appendCells(buf[:line], true)
	e.lastWasPlain = e.isPlain(buf[line:])
	return e.endLine(buf, line), nil
}

// appendCells puts a separator after each cell. Unless inspect is set, it assumes that none has a special byte.
func (e *csvEncoder) appendCells(buf []byte, inspect bool) []byte {
	for i := range e.headers {
		start := len(buf)
		var kind fields.ValueKind
		buf, kind = e.row.Append(buf, i)
		if (kind == fields.ValueText || kind == fields.ValueJSON) && (inspect || len(buf) > start && !startsPlainly[buf[start]]) {
			buf = e.finishCell(buf, start, kind, inspect)
		}
		buf = append(buf, e.separator)
	}
	return buf
}

// isPlain reports whether the only special bytes of a line are the separators after its cells.
func (e *csvEncoder) isPlain(line []byte) bool {
	return bytes.Count(line, []byte{e.separator}) == len(e.headers) &&
		bytes.IndexByte(line, '"') < 0 && bytes.IndexByte(line, '\r') < 0 && bytes.IndexByte(line, '\n') < 0
}

// endLine replaces the last separator.
func (e *csvEncoder) endLine(buf []byte, line int) []byte {
	if buf = buf[:len(buf)-1]; len(buf) == line {
		buf = append(buf, `""`...) // Parsers skip an empty line.
	}
	if e.forExcel {
		buf = append(buf, '\r')
	}
	return append(buf, '\n')
}

// finishCell guards and quotes the cell that buf has from start. Most need neither, and stay where they are.
func (e *csvEncoder) finishCell(buf []byte, start int, kind fields.ValueKind, inspect bool) []byte {
	cell := buf[start:]
	if len(cell) == 0 {
		return buf
	}
	guard := e.guarded && kind == fields.ValueText && sheet.NeedsGuard(cell) && (e.forExcel || !sheet.IsSignedNumber(cell))
	quote := inspect && e.hasSpecial(cell) || !guard && looksLikeSyntax(cell)
	if !guard && !quote {
		return buf
	}
	e.cell = append(e.cell[:0], cell...)
	buf, cell = buf[:start], e.cell
	if quote {
		buf = append(buf, '"')
	}
	if guard {
		buf = append(buf, '\'')
	}
	if !quote {
		return append(buf, cell...)
	}
	for at := bytes.IndexByte(cell, '"'); at >= 0; at = bytes.IndexByte(cell, '"') {
		buf, cell = append(append(buf, cell[:at+1]...), '"'), cell[at+1:]
	}
	return append(append(buf, cell...), '"')
}

func (e *csvEncoder) hasSpecial(cell []byte) bool {
	for _, c := range cell {
		if e.special[c] {
			return true
		}
	}
	return false
}

// looksLikeSyntax reports whether a parser might trim the cell, or take it for PostgreSQL's end of data.
func looksLikeSyntax(cell []byte) bool {
	if first := cell[0]; first > ' ' && first < utf8.RuneSelf {
		return string(cell) == `\.`
	}
	first, _ := utf8.DecodeRune(cell)
	return unicode.IsSpace(first)
}
