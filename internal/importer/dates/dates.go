// Package dates reads dates and times as systems, spreadsheets and people write them.
package dates

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// Order says whether the day or the month comes first in a date such as 03/04/1990.
type Order string

// The orders. With none, only dates that can be read in one way are read.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

var (
	// ErrUnreadable means that the text is no real date in any known form.
	ErrUnreadable = errors.New("not a real date")
	// ErrAmbiguous means that day and month could be either way round.
	ErrAmbiguous = errors.New("day and month could be either way round")
)

// longest is more than any written-out date needs.
const longest = 80

// Parser reads the dates of one column.
type Parser struct {
	Order Order
	// LatestYear places two-digit years: they fall in the hundred years that end with it.
	LatestYear int
	// Epochs, if set, gives the unit of numbers near 1970.
	Epochs Epochs
}

// Parse reads a date or a time. The result keeps the zone that was written, and is in UTC if none was.
func (p Parser) Parse(text string) (time.Time, error) {
	text = strings.TrimSpace(text)
	if len(text) > longest {
		return time.Time{}, ErrUnreadable
	}
	at, err := p.parse(text)
	if err == nil && (at.UTC().Year() < 1 || at.UTC().Year() > 9999 || at.Year() < 1 || at.Year() > 9999) {
		return time.Time{}, ErrUnreadable
	}
	return at, err
}

func (p Parser) parse(text string) (time.Time, error) {
	if len(text) >= len(time.DateOnly) && text[4] == '-' {
		layout := time.RFC3339
		if len(text) == len(time.DateOnly) {
			layout = time.DateOnly
		}
		if at, err := time.Parse(layout, text); err == nil {
			return at, nil
		}
	}
	if at, ok := p.Epochs.parse(text); ok {
		return at, nil
	}
	if at, ok := parseNumber(text); ok {
		return at, nil
	}
	day, clock, zone, ok := cutClock(text)
	if !ok {
		return time.Time{}, ErrUnreadable
	}
	year, month, dayOfMonth, err := p.parseDay(day)
	if err != nil {
		return time.Time{}, err
	}
	at := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, zone)
	if int(at.Month()) != month || at.Day() != dayOfMonth {
		return time.Time{}, ErrUnreadable
	}
	return at.Add(clock), nil
}

func (p Parser) parseDay(text string) (year, month, day int, err error) {
	numbers, month, ok := splitDay(text)
	switch {
	case !ok:
		return 0, 0, 0, ErrUnreadable
	case month != 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		return number(numbers[0]), month, number(numbers[1]), nil
	case month != 0 && len(numbers) == 2:
		year, err = p.year(numbers[1])
		return year, month, number(numbers[0]), err
	case month != 0 || len(numbers) != 3:
		return 0, 0, 0, ErrUnreadable
	case len(numbers[0]) == 4:
		return number(numbers[0]), number(numbers[1]), number(numbers[2]), nil
	}
	day, month = number(numbers[0]), number(numbers[1])
	if year, err = p.year(numbers[2]); err != nil {
		return 0, 0, 0, err
	}
	switch {
	case p.Order == MonthFirst || (p.Order == "" && month > 12):
		day, month = month, day
	case p.Order == "" && day <= 12 && day != month:
		return 0, 0, 0, ErrAmbiguous
	}
	return year, month, day, nil
}

func (p Parser) year(digits string) (int, error) {
	switch len(digits) {
	case 4:
		return number(digits), nil
	case 2:
		return p.LatestYear - (p.LatestYear-number(digits))%100, nil
	default:
		return 0, ErrUnreadable
	}
}

// number reads text that is known to be a few digits, or empty.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
