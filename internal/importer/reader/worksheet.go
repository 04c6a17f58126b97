package reader

import (
	"encoding/xml"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"userdesk/internal/importer/dates"
	"userdesk/internal/importer/mapping"
)

// numberStyle is what a cell's format says about its number.
type numberStyle struct {
	date, clock bool
	// digits pads with zeros, as a postcode's format does.
	digits int
}

var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)

func (w *workbook) readStyles() error {
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := w.decode("xl/styles.xml", &styles)
	custom := map[int]numberStyle{}
	for _, format := range styles.Formats {
		code := strings.ToLower(formatLiterals.ReplaceAllString(format.Code, ""))
		style := numberStyle{date: strings.ContainsAny(code, "yd"), clock: strings.ContainsAny(code, "hs")}
		if strings.Trim(code, "0-") == "" {
			style.digits = min(strings.Count(code, "0"), 32)
		}
		custom[format.ID] = style
	}
	for _, cell := range styles.Cells {
		style, isCustom := custom[cell.Format]
		if id := cell.Format; !isCustom {
			style.date = (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)
			style.clock = (id >= 18 && id <= 22) || (id >= 45 && id <= 47)
		}
		w.styles = append(w.styles, style)
	}
	return err
}

// sheetCell is the cell that is being read.
type sheetCell struct {
	column, style int
	kind          string
	text          []byte
}

func (w *workbook) readSheet(name string, emit func(record) error) error {
	if w.shared == nil {
		if err := w.readSharedStrings(); err != nil {
			return err
		}
	}
	var (
		row    record
		size   int
		cell   sheetCell
		inline richText
	)
	start := func(element xml.StartElement) {
		switch inline.start(element); element.Name.Local {
		case "row":
			line, _ := strconv.ParseInt(attribute(element, "r"), 10, 32) // Rows need not be numbered.
			row, size, cell.column = record{line: max(line, row.line+1)}, 0, -1
		case "c":
			cell.column = columnOf(attribute(element, "r"), cell.column+1)
			cell.style, _ = strconv.Atoi(attribute(element, "s")) // With none, the style is the first.
			cell.kind, cell.text = attribute(element, "t"), cell.text[:0]
		}
	}
	return w.scan(name, "row", start, func(element string, text []byte) error {
		switch cell.text = inline.appendRun(cell.text, element, text); element {
		case "v":
			cell.text = append(cell.text, text...)
		case "c":
			if len(cell.text) == 0 || row.tooLarge {
				return nil
			}
			value, err := w.cellText(&cell)
			row.cells = place(row.cells, min(cell.column, maxCells), mapping.Cell{Text: value})
			if size += len(value); size > maxRowBytes {
				row.cells, row.tooLarge = nil, true
			}
			return err
		case "row":
			return emit(row)
		}
		return nil
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// columnOf reads the letters of a reference such as "AB12". Cells need not have one.
func columnOf(reference string, otherwise int) int {
	column := 0
	for i := 0; i < min(len(reference), 4) && reference[i] >= 'A' && reference[i] <= 'Z'; i++ {
		column = column*26 + int(reference[i]-'A') + 1
	}
	if column == 0 {
		return max(0, otherwise)
	}
	return column - 1
}

func (w *workbook) cellText(cell *sheetCell) (string, error) {
	switch text := string(cell.text); cell.kind {
	case "s":
		return w.shared.at(text)
	case "b":
		return strconv.FormatBool(text == "1" || text == "true"), nil
	case "", "n":
		var style numberStyle
		if cell.style >= 0 && cell.style < len(w.styles) {
			style = w.styles[cell.style]
		}
		return w.numberText(text, style), nil
	default:
		return unescapeCell(text), nil
	}
}

const (
	// exactDigits is how many digits of a number a spreadsheet keeps.
	exactDigits = 15
	lastSerial  = 2958466 // 1 January 10000
)

// numberText writes a number as the person who typed it would know it, and a date in ISO form.
func (w *workbook) numberText(stored string, style numberStyle) string {
	number, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(number) {
		return stored
	}
	if (style.date || style.clock) && number > -lastSerial && number < lastSerial {
		at := dates.FromSerial(number, w.from1904)
		switch {
		case !style.date && number < 1:
			return at.Format(time.TimeOnly)
		case !style.clock && number == math.Trunc(number):
			return at.Format(time.DateOnly)
		default:
			return at.Format(time.RFC3339Nano)
		}
	}
	// Beyond that size the exponent stays, as the sign that digits were lost.
	if math.Abs(number) < math.Pow10(exactDigits) && (strings.Contains(stored, "E") || (len(stored) > exactDigits+2 && strings.Contains(stored, "."))) {
		stored = strconv.FormatFloat(number, 'f', -1, 64)
	}
	if strings.Trim(stored, "0123456789") == "" {
		stored = strings.Repeat("0", max(0, style.digits-len(stored))) + stored
	}
	return stored
}
