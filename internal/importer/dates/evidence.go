package dates

import (
	"errors"
	"strings"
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
