package dates

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// parseNumber tells the numeric forms apart by their count of digits: a spreadsheet's day number has five,
// YYYYMMDD eight, and epoch times nine or more. Other lengths, such as a bare year, are not guessed at.
func parseNumber(text string) (time.Time, bool) {
	whole, fraction, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	digits := strings.TrimPrefix(whole, "-")
	n, err := strconv.ParseInt(whole, 10, 64)
	if err != nil || strings.Trim(digits+fraction, "0123456789") != "" {
		return parseCompact(text)
	}
	part, _ := strconv.ParseFloat("0."+fraction, 64)
	switch size := len(digits); {
	case size == 5 && n > 0:
		return FromSerial(float64(n)+part, false), true
	case size <= 8 || size == 14:
		return parseCompact(text)
	case size <= 10:
		return time.Unix(n, int64(math.Copysign(math.Round(part*1e6), float64(n)))*1e3).UTC(), true
	case size <= 13:
		return time.UnixMilli(n).UTC(), true
	case size <= 16:
		return time.UnixMicro(n).UTC(), true
	default:
		return time.Unix(0, n).UTC(), true
	}
}

func parseCompact(text string) (time.Time, bool) {
	for _, layout := range []string{"20060102", "20060102150405", "20060102T150405", "20060102T150405Z0700"} {
		if at, err := time.Parse(layout, text); err == nil && at.Year() >= 1800 && at.Year() < 2200 {
			return at, true
		}
	}
	return time.Time{}, false
}

// FromSerial converts a spreadsheet's day number, to the millisecond. Some workbooks count from 1904.
func FromSerial(serial float64, from1904 bool) time.Time {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case from1904:
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	case serial >= 1 && serial < 60:
		serial++ // Spreadsheets count a 29 February 1900 that never was.
	}
	days, part := math.Modf(serial)
	return epoch.AddDate(0, 0, int(days)).Add(time.Duration(math.Round(part*864e5)) * time.Millisecond)
}
