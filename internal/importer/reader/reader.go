// Package reader finds the rows in a file, whatever its packing, encoding and format. It goes by content, never by name.
package reader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

// The limits of a file.
const (
	MaxBytes   = 4 << 30
	MaxColumns = 2000
	// maxCells lets the widest file's rejected rows come back, with their line and reason.
	maxCells = MaxColumns + 2
	// maxRowBytes leaves room for quoting and indentation around a record of the largest size.
	maxRowBytes = 4 << 20
)

// ErrTooLarge refuses a file, as it is or unpacked.
var ErrTooLarge = models.Errorf(models.KindTooLarge, "The file is larger than the limit of 4 GiB, which also holds after unpacking. Split it, and import the parts.")

// ErrEmpty refuses a file that has nothing in it.
var ErrEmpty = invalid("The file is empty.")

var (
	errTooWide = models.Errorf(models.KindTooLarge, "The file has more than the limit of 2,000 columns.")
	// errStopped unwinds the readers when the caller has had enough.
	errStopped = errors.New("the caller stopped reading")
)

func invalid(format string, args ...any) *models.Error {
	return models.Invalid("file", format, args...)
}

// Format is how a file writes its rows.
type Format string

// The formats.
const (
	CSV    Format = "csv"
	NDJSON Format = "ndjson"
	JSON   Format = "json"
	XLSX   Format = "xlsx"
)

// Tabular reports whether the format has a header and cells, and not records with keys.
func (f Format) Tabular() bool { return f == CSV || f == XLSX }

// File is content that can be read more than once.
type File interface {
	io.ReaderAt
	Size() int64
}

// Detection is what was found out about a file. It is stored with the import.
type Detection struct {
	Format Format `json:"format"`
	// Packing is "gzip", "zip" or empty.
	Packing   string `json:"packing,omitempty"`
	Encoding  string `json:"encoding,omitempty"`
	Delimiter string `json:"delimiter,omitempty"`
	// HeaderLine is 0 if there is no header.
	HeaderLine int64 `json:"header_line,omitempty"`
	// Parts names the files of a ZIP, or the sheets of a workbook, that are read.
	Parts    []string `json:"parts,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Row is one row or record.
type Row struct {
	// Part is set if the file has several.
	Part string
	Line int64
	// Cells are by the position in Reader.Columns. They may stop short of it.
	Cells []mapping.Cell
	// Extra are the cells beyond the header's end.
	Extra []mapping.Cell
	// Raw is a JSON record as one line, or the text that should have been one.
	Raw string
	// Problem says why the row could not be read.
	Problem string
}

// section is one table or list: a file, a file in a ZIP, or a sheet.
type section struct {
	name string
	Detection
	// header is the names of the columns, or the keys of the first record.
	header []string
	read   func(columns *columnSet, emit func(Row) error) error
	// warn takes what comes to light only in reading.
	warn func(string)
}

// Reader reads one file.
type Reader struct {
	Detection
	sections []*section
	columns  columnSet
}

// Open looks at a file. An encoding may be given for text that has no byte-order mark.
// A fault of the file is a *models.Error, here and in Rows.
func Open(ctx context.Context, file File, encoding string) (*Reader, error) {
	u := &unpacker{ctx: ctx, encoding: encoding, budget: MaxBytes}
	found, err := u.unpack(file)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, ErrEmpty
	}
	lead := found[max(0, slices.IndexFunc(found, func(s *section) bool { return s.worth() == slices.MaxFunc(found, byWorth).worth() }))]
	r := &Reader{Detection: lead.Detection}
	r.Packing, r.Warnings = u.packing, u.warnings
	for _, s := range found {
		if !s.continues(lead) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("“%s” was left out, as its columns are not those of “%s”. To import it, save it as a file of its own.", s.name, lead.name))
			continue
		}
		r.sections, s.warn = append(r.sections, s), r.warn
		if s.name != "" {
			r.Parts = append(r.Parts, s.name)
		}
		for _, warning := range s.Warnings {
			r.warn(warning)
		}
	}
	return r, nil
}

const maxWarnings = maxZipFiles + 100

func (r *Reader) warn(warning string) {
	if len(r.Warnings) < maxWarnings && !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

// worth ranks a section by how much it looks like a list of users.
func (s *section) worth() int {
	worth := countFunc(s.header, mapping.Recognises)
	if slices.ContainsFunc(s.header, mapping.Identifies) {
		worth += MaxColumns
	}
	return worth
}

func byWorth(a, b *section) int { return a.worth() - b.worth() }

// continues reports whether s is more of the list that lead is, and not orders or a read-me that came along.
func (s *section) continues(lead *section) bool {
	shared := countFunc(s.header, func(name string) bool { return slices.Contains(lead.header, name) })
	return s == lead || (s.Format.Tabular() == lead.Format.Tabular() && shared > 0 && 3*shared >= 2*min(len(s.header), len(lead.header)) && 2*shared > len(s.header))
}

// Columns returns the names seen so far. JSON records add to them as they are read, in the same order each time.
func (r *Reader) Columns() []string { return r.columns.names }

// Rows yields every row that is not empty. It ends after an error.
func (r *Reader) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for _, s := range r.sections {
			part := ""
			if len(r.sections) > 1 {
				part = s.name
			}
			err := s.read(&r.columns, func(row Row) error {
				if row.Part = part; !yield(row, nil) {
					return errStopped
				}
				return nil
			})
			if err != nil {
				if !errors.Is(err, errStopped) {
					yield(Row{}, inPart(part, err))
				}
				return
			}
		}
	}
}

func inPart(name string, err error) error {
	if name != "" && models.IsKind(err, models.KindInvalid) {
		return invalid("In “%s”: %s", name, models.AsError(err).Message)
	}
	return err
}

// columnSet gives each name a position, across all sections.
type columnSet struct {
	names     []string
	positions map[string]int
}

func (c *columnSet) position(name string) (int, error) {
	position, known := c.positions[name]
	if known {
		return position, nil
	}
	if _, mended := c.positions[mapping.ReasonColumn]; len(c.names) == maxCells || (len(c.names) == MaxColumns && !mended) {
		return 0, errTooWide
	}
	if len(name) > maxNameBytes {
		return 0, models.Errorf(models.KindTooLarge, "The column name “%s” is longer than the limit of 256 characters.", mapping.Shorten(name))
	}
	if c.positions == nil {
		c.positions = map[string]int{}
	}
	name = strings.Clone(name)
	c.positions[name], c.names = len(c.names), append(c.names, name)
	return len(c.names) - 1, nil
}

// maxNameBytes is 256 of the widest characters after a prefix such as "custom_attributes.".
const maxNameBytes = 4*256 + 32

// place puts a cell at its position, making room for it.
func place(cells []mapping.Cell, position int, cell mapping.Cell) []mapping.Cell {
	if missing := position + 1 - len(cells); missing > 0 {
		cells = append(cells, make([]mapping.Cell, missing)...)
	}
	cells[position] = cell
	return cells
}

func countFunc[T any](items []T, counts func(T) bool) int {
	n := 0
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}
