package reader

import (
	"cmp"
	"regexp"
	"strings"

	"userdesk/internal/importer/mapping"
	"userdesk/internal/sheet"
)

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([ -~\t])"?[,;\t]*(?:\r|\n|$)`)

func csvSection(open opener, head string) (*section, error) {
	delimiter, declared := byte(0), separatorLine.FindStringSubmatch(head)
	if declared != nil {
		delimiter = declared[1][0]
	} else {
		delimiter = detectDelimiter(head)
	}
	s, err := tableSection(func(emit func(record) error) error {
		stream, err := open()
		if err != nil {
			return err
		}
		scanner := &csvScanner{text: newTextScanner(stream), delimiter: delimiter}
		if declared != nil {
			scanner.text.line(nil)
		}
		return scanner.records(emit)
	})
	if s != nil {
		s.Format, s.Delimiter = CSV, string(delimiter)
	}
	return s, err
}

// detectDelimiter prefers the delimiter that gives known headers, and then the one that gives the most rows of one width.
func detectDelimiter(head string) byte {
	best, bestScore := byte(','), 0
	for _, delimiter := range []byte(",;\t|") {
		scanner := &csvScanner{text: newTextScanner(strings.NewReader(head)), delimiter: delimiter}
		window, _ := firstRecords(scanner.records) // The wrong delimiter, or the head's end, may cut a quote short.
		known, rows, widths := 0, 0, map[int]int{}
		for _, r := range window {
			if width := len(r.cells); width > 1 {
				widths[width]++
				known, rows = max(known, countFunc(r.cells, recognised)), max(rows, widths[width])
			}
		}
		if score := known*headerWindow + rows; score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// csvScanner reads CSV as people save it. encoding/csv will not do: it rewrites CRLF inside cells, knows no
// lone CR, has no bound on a row, and either refuses a stray quote or lets an unclosed one swallow the file.
type csvScanner struct {
	text      *textScanner
	delimiter byte

	// row holds the text of the row's cells, and ends says where each stops.
	row      []byte
	ends     []int
	tooLarge bool
}

func (s *csvScanner) records(emit func(record) error) error {
	for s.text.peek() != endOfText {
		r := record{line: s.text.lineNumber, delimiter: s.delimiter}
		s.row, s.ends, s.tooLarge = s.row[:0], s.ends[:0], false
		for more := true; more; {
			if err := s.cell(); err != nil {
				return cmp.Or(s.text.failure(), err)
			}
			// Beyond the widest row that we take, empty cells are a spreadsheet's padding.
			if n := len(s.ends); n < maxCells || (n == maxCells && len(s.row) > s.ends[n-1]) {
				s.ends = append(s.ends, len(s.row))
			}
			more = s.text.next() == int(s.delimiter)
		}
		s.text.finishLine()
		if r.tooLarge = s.tooLarge; !r.tooLarge {
			r.cells = s.cells()
		}
		if err := s.text.failure(); err != nil {
			return err
		}
		if err := emit(r); err != nil {
			return err
		}
	}
	return s.text.failure()
}

func (s *csvScanner) cells() []mapping.Cell {
	row, cells, start := string(s.row), make([]mapping.Cell, len(s.ends)), 0
	for i, end := range s.ends {
		cells[i].Text, start = sheet.Unguard(row[start:end]), end
	}
	return cells
}

func (s *csvScanner) add(c int) {
	if len(s.row) < maxRowBytes {
		s.row = append(s.row, byte(c))
	} else {
		s.tooLarge = true
	}
}

func (s *csvScanner) atCellEnd() bool {
	c := s.text.peek()
	return c == int(s.delimiter) || c == '\n' || c == '\r' || c == endOfText
}

func (s *csvScanner) addSpaces() {
	for s.text.peek() == ' ' && s.delimiter != ' ' {
		s.add(s.text.next())
	}
}

// cell reads up to the next delimiter or line end. A quote in the middle of a cell is only a character.
func (s *csvScanner) cell() error {
	start := len(s.row)
	if s.addSpaces(); s.text.peek() == '"' {
		s.row = s.row[:start]
		return s.quotedCell()
	}
	for !s.atCellEnd() {
		s.add(s.text.next())
	}
	s.unwrapFormula(start)
	return nil
}

// unwrapFormula reads ="00123", with which some systems keep a spreadsheet from dropping zeros.
func (s *csvScanner) unwrapFormula(start int) {
	if cell := s.row[start:]; len(cell) > 3 && cell[0] == '=' && cell[1] == '"' && cell[len(cell)-1] == '"' && !strings.Contains(string(cell[2:len(cell)-1]), `"`) {
		s.row = append(s.row[:start], cell[2:len(cell)-1]...)
	}
}

func (s *csvScanner) quotedCell() error {
	start, opened := len(s.row), s.text.lineNumber
	s.text.next()
	for {
		c := s.text.next()
		switch {
		case c == endOfText:
			return unclosedQuote(opened)
		case c == '"' && s.text.peek() == '"':
			s.text.next()
		case c == '"':
			end := len(s.row)
			s.add(c)
			if s.addSpaces(); s.atCellEnd() {
				s.row = s.row[:end]
				s.unwrapFormula(start)
				return nil
			}
			// Text follows the quote. On a later line, it is most likely the next row's opening quote.
			if s.text.lineNumber != opened {
				return unclosedQuote(opened)
			}
			s.strayQuotes(start)
			return nil
		}
		s.add(c)
	}
}

// strayQuotes finishes a cell such as "Ann "Annie" Lee" or "Annie" Lee, whose inner quotes were not doubled.
func (s *csvScanner) strayQuotes(start int) {
	for !s.atCellEnd() {
		s.add(s.text.next())
	}
	if cell := string(s.row[start:]); strings.HasSuffix(cell, `"`) {
		s.row = s.row[:len(s.row)-1]
	} else {
		s.row = append(append(s.row[:start], '"'), cell...)
	}
}

func unclosedQuote(line int64) error {
	return invalid("The quote that opens on line %d is never closed, so the rows after it cannot be told apart. "+
		"Close it, or write a quote inside a cell as two quotes.", line)
}
