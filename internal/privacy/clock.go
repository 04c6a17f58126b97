package privacy

import (
	"time"

	"userdesk/models"
)

const (
	// DueSoonDays is how near its due date a request counts as due soon.
	DueSoonDays = 7
	ccpaDays    = 45
)

// DueOn returns the last day on which to answer a request.
func DueOn(regulation models.Regulation, receivedOn time.Time, extended bool) time.Time {
	switch {
	case regulation == models.CCPA && extended:
		return receivedOn.AddDate(0, 0, 2*ccpaDays)
	case regulation == models.CCPA:
		return receivedOn.AddDate(0, 0, ccpaDays)
	case extended:
		return monthsLater(receivedOn, 3)
	default:
		return monthsLater(receivedOn, 1)
	}
}

// monthsLater stops at the month's end, where AddDate would roll into the next.
func monthsLater(day time.Time, months time.Month) time.Time {
	lastDay := time.Date(day.Year(), day.Month()+months+1, 0, 0, 0, 0, 0, time.UTC)
	return lastDay.AddDate(0, 0, min(day.Day()-lastDay.Day(), 0))
}

// byDueDate cuts a wait short at the start of the due date, which leaves that day to finish in.
func byDueDate(now, wanted, dueOn time.Time) time.Time {
	if wanted.After(dueOn) {
		wanted = dueOn
	}
	if wanted.Before(now) {
		return now
	}
	return wanted
}

// ParseDay reads a date received, written as YYYY-MM-DD. Empty text gives the zero time, which means today.
func ParseDay(text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	day, err := time.Parse(time.DateOnly, text)
	if err != nil || day.Year() < 2000 {
		return time.Time{}, models.Invalid("received_on", "Write the date received as YYYY-MM-DD, in the year 2000 or later.")
	}
	return day, nil
}
