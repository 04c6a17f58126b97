package dates

import (
	"errors"
	"strings"
	"time"
)

// Evidence is what a whole column says about its order of day and month: the first example of each kind.
type Evidence struct {
	DayFirst   string `json:"day_first,omitempty"`
	MonthFirst string `json:"month_first,omitempty"`
	Ambiguous  string `json:"ambiguous,omitempty"`
}

// Observe takes one cell of the column into account. Only real dates count, so a typing slip settles nothing.
func (e *Evidence) Observe(text string) {
	first, rest, ok := cutSmallNumber(text)
	if !ok {
		return
	}
	second, _, ok := cutSmallNumber(rest)
	example := &e.Ambiguous
	switch {
	case !ok || first == second:
		return
	case first > 12:
		example = &e.DayFirst
	case second > 12:
		example = &e.MonthFirst
	}
	if *example == "" {
		if _, err := (Parser{LatestYear: 2099}).Parse(text); err == nil || errors.Is(err, ErrAmbiguous) {
			*example = strings.Clone(strings.TrimSpace(text))
		}
	}
}

// cutSmallNumber takes one or two digits and a separator off the front. It is quick, as every cell of a file comes by.
func cutSmallNumber(text string) (n int, rest string, ok bool) {
	digits := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c >= '0' && c <= '9' && digits < 2:
			n, digits = n*10+int(c-'0'), digits+1
		case c == ' ' && digits == 0:
		default:
			return n, text[i+1:], digits > 0 && (c == '/' || c == '.' || c == '-' || c == ' ')
		}
	}
	return 0, "", false
}

// Order returns the column's order, if it shows one. It is not settled if its dates contradict each other,
// or if some could be either way round and none says which.
func (e Evidence) Order() (order Order, settled bool) {
	switch {
	case e.DayFirst != "" && e.MonthFirst != "":
		return "", false
	case e.DayFirst != "":
		return DayFirst, true
	case e.MonthFirst != "":
		return MonthFirst, true
	default:
		return "", e.Ambiguous == ""
	}
}

// ShortYears finds a column of dates such as 24-01-15, all of which could also have the year first.
type ShortYears struct{ seen, ruledOut bool }

// Observe takes one cell of the column into account.
func (s *ShortYears) Observe(text string) {
	if s.ruledOut || len(text) < 8 || (text[2] != '-' && text[2] != '/') || text[5] != text[2] {
		return
	}
	_, err := time.Parse("06-01-02", strings.ReplaceAll(text[:8], "/", "-"))
	s.seen, s.ruledOut = true, err != nil || (len(text) > 8 && text[8] >= '0' && text[8] <= '9')
}

// MayComeFirst reports whether the column has such dates, and none that rules it out.
func (s *ShortYears) MayComeFirst() bool { return s.seen && !s.ruledOut }
