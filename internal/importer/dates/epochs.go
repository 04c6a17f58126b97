package dates

import (
	"strconv"
	"strings"
	"time"
)

const (
	millisecondsPerDay = 86_400_000
	// farSeconds is about 127 years. No one living was born that far from 1970.
	farSeconds = 4_000_000_000
)

// Epochs counts the numbers of a column of days that speak for each unit. Near 1970, a number's length does not tell.
type Epochs struct {
	Seconds      int64 `json:"seconds,omitempty"`
	Milliseconds int64 `json:"milliseconds,omitempty"`
}

// Observe takes one cell of the column into account.
func (e *Epochs) Observe(text string) {
	switch n, ok := epochNumber(text); {
	case !ok:
	case max(n, -n) >= farSeconds || n%millisecondsPerDay == 0:
		e.Milliseconds++
	case max(n, -n) >= 1e8:
		e.Seconds++
	}
}

// parse reads a number that is too short to tell its own unit, in that of its column.
func (e Epochs) parse(text string) (time.Time, bool) {
	n, ok := epochNumber(text)
	if !ok || e == (Epochs{}) || max(n, -n) >= 1e10 {
		return time.Time{}, false
	}
	// Eight digits are more likely YYYYMMDD, real or mistyped, unless they make whole days.
	if n > 0 && n < 1e8 && n%86_400 != 0 {
		return time.Time{}, false
	}
	if at, ok := parseCompact(text); ok {
		return at, true
	}
	if e.Milliseconds >= e.Seconds {
		return time.UnixMilli(n).UTC(), true
	}
	return time.Unix(n, 0).UTC(), true
}

// epochNumber reads a whole number of 5 to 13 digits. It is quick, as every cell of a file comes by.
func epochNumber(text string) (int64, bool) {
	digits := strings.TrimPrefix(text, "-")
	if len(digits) < 5 || len(digits) > 13 || digits[0] == '0' || len(text) == 5 {
		return 0, false
	}
	for i := range len(digits) {
		if digits[i] < '0' || digits[i] > '9' {
			return 0, false
		}
	}
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil
}
