package export

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	// maxCellLength is Excel's limit, in UTF-16 code units.
	maxCellLength = 32_767
	// Excel keeps 15 digits, and shows a whole number of more than 11 with an exponent.
	maxDigits      = 15
	maxPlainDigits = 11
	rowStart       = "<row>"
)

// sheetEncoder writes the rows of a worksheet, one a line. Rows and cells carry no address,
// and text is inline, so nothing outside a row refers to it. Text is never a formula, and needs no guard.
type sheetEncoder struct {
	row     *fields.Row
	headers []string
	cell    []byte
}

func (e *sheetEncoder) appendHeader(buf []byte) []byte {
	buf = append(buf, "<cols>"...)
	for i, header := range e.headers {
		width := min(max(utf8.RuneCountInString(header)+4, 22), 60)
		buf = fmt.Appendf(buf, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, i+1, width)
	}
	buf = append(buf, "</cols><sheetData>"+rowStart...)
	for _, header := range e.headers {
		buf = appendInline(append(buf, `<c s="1" t="inlineStr">`...), []byte(header))
	}
	return append(buf, "</row>\n"...)
}

func (e *sheetEncoder) appendRow(buf []byte, u *models.User) ([]byte, error) {
	e.row.Load(u)
	buf = append(buf, rowStart...)
	for i := range e.headers {
		var kind fields.ValueKind
		e.cell, kind = e.row.Append(e.cell[:0], i)
		switch {
		case len(e.cell) == 0:
			buf = append(buf, "<c/>"...)
		case kind == fields.ValueBool && e.cell[0] == 't':
			buf = append(buf, `<c t="b"><v>1</v></c>`...)
		case kind == fields.ValueBool:
			buf = append(buf, `<c t="b"><v>0</v></c>`...)
		case kind == fields.ValueNumber && survivesAsNumber(e.cell):
			buf = append(append(append(buf, "<c><v>"...), e.cell...), "</v></c>"...)
		case len(e.cell) > maxCellLength && utf16Length(e.cell) > maxCellLength:
			return buf, models.Errorf(models.KindTooLarge,
				"A cell in column %d is longer than Excel's limit of 32,767 characters. Leave that column out, or export as CSV or NDJSON.", i+1)
		default:
			buf = appendInline(append(buf, `<c t="inlineStr">`...), e.cell)
		}
	}
	return append(buf, "</row>\n"...), nil
}

// survivesAsNumber reports whether a spreadsheet would give back a JSON number's very digits.
func survivesAsNumber(number []byte) bool {
	digits := bytes.TrimPrefix(number, []byte("-"))
	whole, fraction, _ := bytes.Cut(digits, []byte("."))
	switch {
	case bytes.ContainsAny(digits, "eE") || string(number) == "-0" || len(whole) > maxPlainDigits:
		return false
	case len(fraction) == 0:
		return true
	default:
		return len(whole)+len(fraction) <= maxDigits && fraction[len(fraction)-1] != '0'
	}
}

func utf16Length(text []byte) int {
	length := 0
	for _, r := range string(text) {
		length += utf16.RuneLen(r)
	}
	return length
}

// plainInXML marks the bytes that need no second look.
var plainInXML = func() (plain [256]bool) {
	for c := range plain {
		plain[c] = c >= ' ' && c != '&' && c != '<' && c != '>' && c != '_' && c != 0xEF
	}
	return plain
}()

// appendInline ends a cell with text. What XML cannot hold is written _xHHHH_, as Excel does.
func appendInline(buf, text []byte) []byte {
	if len(text) > 0 && (text[0] <= ' ' || text[len(text)-1] <= ' ' || bytes.IndexByte(text, '\n') >= 0) {
		buf = append(buf, `<is><t xml:space="preserve">`...)
	} else {
		buf = append(buf, "<is><t>"...)
	}
	copied := 0
	for i, c := range text {
		if plainInXML[c] {
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		switch {
		case r == '&' || r == '<' || r == '>' || r == '\t' || r == '\n' || r == '\r':
			buf = append(strconv.AppendInt(append(append(buf, text[copied:i]...), "&#"...), int64(r), 10), ';')
		case r < ' ' || r == 0xFFFE || r == 0xFFFF || r == '_' && startsEscape(text[i:]):
			buf = fmt.Appendf(append(buf, text[copied:i]...), "_x%04X_", r)
		default:
			continue
		}
		copied = i + size
	}
	return append(append(buf, text[copied:]...), "</t></is></c>"...)
}

// startsEscape does not ask for the closing underscore, as the escape of the next character could supply it.
func startsEscape(text []byte) bool {
	if len(text) < len("_xHHHH_") || text[1] != 'x' {
		return false
	}
	_, err := strconv.ParseUint(string(text[2:6]), 16, 16)
	return err == nil
}
