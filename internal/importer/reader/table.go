package reader

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

// headerWindow is how many rows from the top are searched for the header.
const headerWindow = 50

const tooLargeProblem = "The user record is larger than the limit of 1 MiB."

// record is a row of CSV or of a sheet, before the header gives its cells a meaning.
type record struct {
	line     int64
	cells    []mapping.Cell
	tooLarge bool
	// delimiter is 0 in a sheet.
	delimiter byte
}

// records sends each record of a table to emit, from the top, until either fails.
type records func(emit func(record) error) error

func filled(c mapping.Cell) bool     { return strings.TrimSpace(c.Text) != "" }
func recognised(c mapping.Cell) bool { return mapping.Recognises(strings.TrimSpace(c.Text)) }
func identifies(c mapping.Cell) bool {
	return recognised(c) && mapping.Identifies(strings.TrimSpace(c.Text))
}

var emailPattern = regexp.MustCompile(`^\s*[^\s@]+@[^\s@]+\.\pL{2,}\s*$`)

func isEmail(c mapping.Cell) bool {
	return strings.Contains(c.Text, "@") && emailPattern.MatchString(c.Text)
}

func (r record) empty() bool { return !r.tooLarge && !slices.ContainsFunc(r.cells, filled) }
func (r record) width() int  { return countFunc(r.cells, filled) }

func (r record) comment() bool {
	return len(r.cells) > 0 && len(r.cells[0].Text) > 1 && (r.cells[0].Text[0] == '#' || strings.HasPrefix(r.cells[0].Text, "//"))
}

// firstRecords returns the records among which the header is looked for, and any error that cut them short.
func firstRecords(table records) (window []record, err error) {
	size := 0
	err = table(func(r record) error {
		if !r.empty() {
			window = append(window, r)
		}
		for _, cell := range r.cells {
			size += len(cell.Text)
		}
		if len(window) == headerWindow || size > maxRowBytes || r.tooLarge {
			return errStopped
		}
		return nil
	})
	if errors.Is(err, errStopped) {
		err = nil
	}
	return window, err
}

// findHeader returns the position of the header, below any title or comment, or of the first row if there is no header.
func findHeader(window []record) int {
	best, bestKnown, widestAbove := -1, 0, 0
	for i, r := range window {
		// A lone "Email" could be a value in a table whose real header we do not know.
		known := countFunc(r.cells, recognised)
		if r.comment() {
			known-- // A comment may list the columns, but a real header wins over it.
		}
		if known > bestKnown && (known > 1 || r.width() > widestAbove || widestAbove == 1) &&
			slices.ContainsFunc(r.cells, identifies) && !slices.ContainsFunc(r.cells, isEmail) {
			best, bestKnown = i, known
		}
		// Once users have begun, a better header further down belongs to a file that was joined on.
		fillsHeader := bestKnown > 1 && known == 0 && !window[best].comment() && r.width() == window[best].width()
		if fillsHeader || (best >= 0 && slices.ContainsFunc(r.cells, isEmail)) {
			break
		}
		if !r.comment() {
			widestAbove = max(widestAbove, r.width())
		}
	}
	if best >= 0 {
		return best
	}
	widest := slices.MaxFunc(window, func(a, b record) int { return a.width() - b.width() }).width()
	return max(0, slices.IndexFunc(window, func(r record) bool {
		return !r.comment() && (2*r.width() > widest || slices.ContainsFunc(r.cells, isEmail) && r.width() > 1)
	}))
}

// table is a header and the records below it.
type table struct {
	records records
	// names has "" for a column with no header. Such a column exists only once it has a value.
	names     []string
	headerRow []mapping.Cell
	firstLine int64
}

// tableSection finds the header of a table. An empty table gives nil.
func tableSection(all records) (*section, error) {
	window, err := firstRecords(all)
	// A fault further down is reported by the pass over all rows.
	if len(window) == 0 || (err != nil && !models.IsKind(err, models.KindInvalid)) {
		return nil, err
	}
	at := findHeader(window)
	first := window[at]
	t := &table{records: all, firstLine: first.line}
	s := &section{read: t.read}
	switch t.names = mapping.FirebaseHeader(first.cells); {
	case first.tooLarge:
		return nil, models.Errorf(models.KindTooLarge, "Line %d is longer than the limit of 4 MiB, so it cannot be a header.", first.line)
	case t.names != nil:
	case startsWithData(window[at:]):
		t.names = make([]string, len(slices.MaxFunc(window, func(a, b record) int { return len(a.cells) - len(b.cells) }).cells))
		t.names[slices.IndexFunc(first.cells, isEmail)] = "email"
		s.Warnings = append(s.Warnings, "The file has no header, so its columns are named by their position.")
	default:
		t.names, t.headerRow = headerNames(first.cells), first.cells
		t.firstLine, s.HeaderLine = first.line+1, first.line
	}
	if at > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("The table starts on line %d. What stands above it was taken for a title, and left out.", first.line))
	}
	s.header = slices.DeleteFunc(slices.Clone(t.names), func(name string) bool { return name == "" })
	return s, nil
}

// startsWithData reports whether the first record is a user, even if one of its cells is a word such as "email".
func startsWithData(rows []record) bool {
	column := slices.IndexFunc(rows[0].cells, isEmail)
	return column >= 0 && (len(rows) == 1 || !slices.ContainsFunc(rows[0].cells, identifies) ||
		slices.ContainsFunc(rows[1:], func(r record) bool { return column < len(r.cells) && isEmail(r.cells[column]) }))
}

// headerNames numbers the names that are repeated, so that no column hides another.
func headerNames(cells []mapping.Cell) []string {
	names, used := make([]string, len(cells)), map[string]bool{}
	for i, cell := range cells {
		if !filled(cell) {
			continue
		}
		written := strings.ToValidUTF8(strings.ReplaceAll(cell.Text, "\x00", ""), "\uFFFD")
		names[i] = written
		for n := 2; used[names[i]]; n++ {
			names[i] = fmt.Sprintf("%s (%d)", written, n)
		}
		used[names[i]] = true
	}
	return names
}
