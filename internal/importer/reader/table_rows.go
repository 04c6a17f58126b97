package reader

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"userdesk/internal/importer/mapping"
)

const unplaced = -1

// layout is the header that is in force, with the position of each of its columns among those of the file.
type layout struct {
	names     []string
	positions []int
}

func newLayout(names []string, columns *columnSet) (l layout, err error) {
	l = layout{names: names, positions: slices.Repeat([]int{unplaced}, len(names))}
	for i := 0; i < len(names) && err == nil; i++ {
		if names[i] != "" {
			l.positions[i], err = columns.position(names[i])
		}
	}
	return l, err
}

func (t *table) read(columns *columnSet, emit func(Row) error) error {
	l, err := newLayout(t.names, columns)
	if err != nil {
		return err
	}
	return t.records(func(r record) error {
		if r.line < t.firstLine || r.empty() || t.isDecoration(r) {
			return nil
		}
		if names := t.repeatedHeader(r); names != nil {
			l, err = newLayout(names, columns)
			return err
		}
		row, err := l.row(r, columns)
		if err != nil {
			return err
		}
		return emit(row)
	})
}

func (l layout) row(r record, columns *columnSet) (row Row, err error) {
	row = Row{Line: r.line, Cells: make([]mapping.Cell, 0, len(columns.names))}
	named := min(len(r.cells), len(l.names))
	for i, cell := range r.cells[:named] {
		if l.positions[i] == unplaced && filled(cell) {
			if l.positions[i], err = columns.position(l.unnamed(i)); err != nil {
				return row, err
			}
		}
		if l.positions[i] != unplaced {
			row.Cells = place(row.Cells, l.positions[i], cell)
		}
	}
	if extra := r.cells[named:]; slices.ContainsFunc(extra, filled) {
		row.Extra = extra
		row.Problem = fmt.Sprintf("The row has %d cells but the header has %d. Put quotes around any cell that holds the delimiter, or name the column.", len(r.cells), len(l.names))
	}
	switch {
	case r.tooLarge:
		row.Problem = tooLargeProblem
	case l.isRemark(r) || l.isTotal(r):
		row.Problem = "This looks like a total or a remark, not a user."
	case l.swallowsRows(r):
		row.Problem = "A quote that opens on this line seems to swallow the rows after it. Close it, or write a quote inside a cell as two quotes."
	}
	return row, nil
}

func (l layout) unnamed(i int) string {
	name := fmt.Sprintf("Column %d", i+1)
	for slices.Contains(l.names, name) {
		name += "+"
	}
	return name
}

var (
	remarkPattern   = regexp.MustCompile("(?i)^\\s*(?:(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|somme|suma|soma)(?::.*)?\\s*$|# |// |```)")
	rowCountPattern = regexp.MustCompile(`^\(\d+ (?:rows?(?: affected)?|Zeilen?|lignes?|filas?|linhas?)\)\s*$`)
	// totalWords leaves out Sum, Suma and Soma, which are also names.
	totalWords = []string{"total", "totals", "grand total", "subtotal", "sub-total", "summe", "gesamt", "gesamtsumme", "total général", "total general", "total geral"}
)

// isRemark finds a row whose first cell, which would become an id, is a word such as "Total".
func (l layout) isRemark(r record) bool {
	return len(l.names) > 1 && remarkPattern.MatchString(r.cells[0].Text) &&
		mapping.Identifies(l.names[0]) && !slices.ContainsFunc(r.cells, isEmail)
}

// isTotal finds a word such as "Total" in any column, with nothing but figures after it.
func (l layout) isTotal(r record) bool {
	first := slices.IndexFunc(r.cells, filled)
	label := strings.TrimSuffix(strings.TrimSpace(r.cells[first].Text), ":")
	return len(l.names) > 1 && slices.ContainsFunc(totalWords, func(word string) bool { return len(word) == len(label) && strings.EqualFold(word, label) }) &&
		!slices.ContainsFunc(r.cells[first+1:], func(c mapping.Cell) bool { return strings.Trim(c.Text, "0123456789.,-% $€£") != "" })
}

// swallowsRows finds a short row in which two stray quotes made one cell of several rows.
func (l layout) swallowsRows(r record) bool {
	if r.delimiter == 0 || len(r.cells) >= len(l.names) {
		return false
	}
	for i, cell := range r.cells {
		if !strings.ContainsAny(cell.Text, "\r\n") {
			continue
		}
		// With no quotes, the cells before and after would be parts of the first and the last line.
		delimiter := string(r.delimiter)
		unquoted := strings.Repeat(delimiter, i) + cell.Text + strings.Repeat(delimiter, len(r.cells)-i-1)
		lines := strings.FieldsFunc(unquoted, func(c rune) bool { return c == '\r' || c == '\n' })
		if len(lines) > 1 && !slices.ContainsFunc(lines, func(line string) bool { return strings.Count(line, delimiter)+1 != len(l.names) }) {
			return true
		}
	}
	return false
}

// isDecoration finds the rule under the header, and the count of rows, that database shells print.
func (t *table) isDecoration(r record) bool {
	if len(r.cells) == 0 {
		return false
	}
	first := r.cells[0].Text
	if len(r.cells) == 1 && strings.HasPrefix(first, "(") {
		return rowCountPattern.MatchString(first)
	}
	return (r.line == t.firstLine || (len(r.cells) == 1 && strings.Contains(first, "-+-"))) &&
		slices.ContainsFunc(r.cells, func(c mapping.Cell) bool { return strings.Contains(c.Text, "---") }) &&
		!slices.ContainsFunc(r.cells, func(c mapping.Cell) bool { return strings.Trim(c.Text, "-+: ") != "" })
}

// repeatedHeader finds the header again where files were joined, or a report starts a new page. It may
// be in another case or order, and have a few columns more or fewer. A row that is no header gives nil.
func (t *table) repeatedHeader(r record) []string {
	if first := slices.IndexFunc(r.cells, filled); first < 0 || t.headerCell(r.cells[first]) < 0 {
		return nil
	}
	cells, matched, identified := slices.Clone(r.cells), map[int]bool{}, false
	for i, cell := range cells {
		if at := t.headerCell(cell); at >= 0 {
			if i < len(t.headerRow) && sameName(cell, t.headerRow[i]) {
				at = i
			}
			cells[i], matched[at], identified = t.headerRow[at], true, identified || identifies(t.headerRow[at])
		}
	}
	whole := len(matched) == countFunc(t.headerRow, filled) && len(matched) == r.width()
	most := identified && len(matched) > 1 && 2*len(matched) > r.width() && !slices.ContainsFunc(cells, isEmail)
	if !whole && !most {
		return nil
	}
	return headerNames(cells)
}

func (t *table) headerCell(cell mapping.Cell) int {
	if cell.Text = strings.Trim(strings.TrimPrefix(cell.Text, byteOrderMark), `" `); cell.Text == "" {
		return -1
	}
	return slices.IndexFunc(t.headerRow, func(name mapping.Cell) bool { return sameName(cell, name) })
}

func sameName(a, b mapping.Cell) bool {
	return strings.EqualFold(strings.TrimSpace(a.Text), strings.TrimSpace(b.Text))
}
