package dates

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
)

// months are the names in English, German, French, Spanish, Portuguese, Italian and Dutch.
var months = [12][]string{
	{"january", "januar", "jänner", "janvier", "enero", "janeiro", "gennaio", "januari"},
	{"february", "februar", "février", "fevrier", "febrero", "fevereiro", "febbraio", "februari"},
	{"march", "märz", "maerz", "mrz", "mars", "marzo", "março", "marco", "maart"},
	{"april", "avril", "abril", "aprile"},
	{"may", "mai", "mayo", "maio", "maggio", "mei"},
	{"june", "juni", "juin", "junio", "junho", "giugno"},
	{"july", "juli", "juillet", "julio", "julho", "luglio"},
	{"august", "août", "aout", "agosto", "augustus"},
	{"september", "septembre", "septiembre", "setembro", "settembre"},
	{"october", "oktober", "octobre", "octubre", "outubro", "ottobre"},
	{"november", "novembre", "noviembre", "novembro"},
	{"december", "dezember", "décembre", "decembre", "diciembre", "dezembro", "dicembre"}, //nolint:misspell // French, typed without its accent.
}

// fillers are the weekdays and small words that may stand in a written-out date.
var fillers = strings.Fields(`st nd rd th er º of the at de del le den um à às a las 年 月 日 년 월 일
	mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche
	lunes martes miércoles jueves viernes sábado domingo segunda terça quarta quinta sexta feira`)

// monthOf returns the one month whose name starts with word, or 0.
func monthOf(word string) int {
	found := 0
	for i, names := range months {
		if len(word) >= 3 && slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, word) }) {
			if found != 0 {
				return 0
			}
			found = i + 1
		}
	}
	return found
}

// splitDay returns the numbers in a date, and its month if that is a word.
func splitDay(text string) (numbers []string, month int, ok bool) {
	for text = strings.ToLower(text); ; {
		if text = strings.TrimLeftFunc(text, isSeparator); text == "" {
			return numbers, month, true
		}
		word := text[:len(text)-len(strings.TrimLeftFunc(text, unicode.IsLetter))]
		digits := text[:len(text)-len(strings.TrimLeft(text, "0123456789"))]
		switch {
		case digits != "" && len(digits) <= 4:
			numbers = append(numbers, digits)
		case slices.Contains(fillers, word):
		case month == 0 && monthOf(word) != 0:
			month = monthOf(word)
		default:
			return nil, 0, false
		}
		text = text[len(word)+len(digits):]
	}
}

func isSeparator(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("-/.,", r) }

var clockPattern = regexp.MustCompile(`(?i)(?:[\s,]+|T)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?` +
	`(?:[\s\x{a0}\x{202f}]*([ap])\.?\s?m\.?)?(?:\s*uhr)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?(?:\s*utc|\s*\([^)]*\))?`)

// cutClock takes the time of day and the zone out of text. Zone names such as CST mean several things, and are left in.
func cutClock(text string) (day string, clock time.Duration, zone *time.Location, ok bool) {
	if !strings.Contains(text, ":") {
		return text, 0, time.UTC, true
	}
	match := clockPattern.FindStringSubmatch(text)
	if match == nil {
		return "", 0, nil, false
	}
	hour, minute, second := number(match[1]), number(match[2]), number(match[3])
	if half := strings.ToLower(match[5]); half != "" {
		if hour > 12 {
			return "", 0, nil, false
		}
		if hour %= 12; half == "p" {
			hour += 12
		}
	}
	offset := number(match[7])*3600 + number(match[8])*60
	ok = hour < 24 && minute < 60 && second < 60 && offset <= 14*3600
	if match[6] == "-" {
		offset = -offset
	}
	clock = time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(number((match[4] + "000000000")[:9]))
	return strings.Replace(text, match[0], " ", 1), clock, time.FixedZone("", offset), ok
}
