package dates_test

import (
	"errors"
	"testing"
	"time"

	"userdesk/internal/importer/dates"
)

var written = map[string]string{
	"1990-04-03":                                 "1990-04-03T00:00:00Z",
	" 1990/4/3 ":                                 "1990-04-03T00:00:00Z",
	"19900403":                                   "1990-04-03T00:00:00Z",
	"1990年4月3日":                                  "1990-04-03T00:00:00Z",
	"25.12.1961":                                 "1961-12-25T00:00:00Z",
	"12/25/61":                                   "1961-12-25T00:00:00Z",
	"05/05/26":                                   "2026-05-05T00:00:00Z",
	"3-Apr-90":                                   "1990-04-03T00:00:00Z",
	"April 3rd, 1990":                            "1990-04-03T00:00:00Z",
	"Dienstag, 3. März 1992":                     "1992-03-03T00:00:00Z",
	"1er août 1990":                              "1990-08-01T00:00:00Z",
	"3 de abril de 1990":                         "1990-04-03T00:00:00Z",
	"3 de março de 1990 às 10:30":                "1990-03-03T10:30:00Z",
	"2024-01-15T10:30:00.123456+02:00":           "2024-01-15T08:30:00.123456Z",
	"2024-01-15T10:30":                           "2024-01-15T10:30:00Z",
	"2024-01-15 10:30:00.000000+00":              "2024-01-15T10:30:00Z",
	"2024-01-15 10:30:00 -0500":                  "2024-01-15T15:30:00Z",
	"2024-01-15 10:30:00 +0000 UTC":              "2024-01-15T10:30:00Z",
	"1/15/2024 12:05 AM":                         "2024-01-15T00:05:00Z",
	"Jan 15, 2024, 1:05:09\u202fPM":              "2024-01-15T13:05:09Z",
	"Mon, 15 Jan 2024 10:30:00 GMT":              "2024-01-15T10:30:00Z",
	"Mon Jan 15 2024 10:30:00 GMT+0100 (Berlin)": "2024-01-15T09:30:00Z",
	"Mon Jan 15 10:30:00 UTC 2024":               "2024-01-15T10:30:00Z",
	"1705314600":                                 "2024-01-15T10:30:00Z",
	"1705314600.25":                              "2024-01-15T10:30:00.25Z",
	"1705314600123":                              "2024-01-15T10:30:00.123Z",
	"1705314600123456":                           "2024-01-15T10:30:00.123456Z",
	"-253065600000":                              "1961-12-25T00:00:00Z",
	"20240115103000":                             "2024-01-15T10:30:00Z",
	"32966":                                      "1990-04-03T00:00:00Z",
	"45306,4375":                                 "2024-01-15T10:30:00Z",
}

func TestDatesAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	for text, want := range written {
		at, err := dates.Parser{LatestYear: 2026}.Parse(text)
		if got := at.UTC().Format(time.RFC3339Nano); err != nil || got != want {
			t.Errorf("%q gives %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestWhatIsNoDateIsNotGuessed(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"", "1990", "1990-02-30", "31/31/1990", "April 1990", "25/12", "3 jui 1990", "2024-01-15 25:00", "2024-01-15 10:30 CST",
		"13:30 PM 2024-01-15", "0000-01-01", "12345678", "1.7E+12", "soon", "99999999999999999999",
	} {
		if at, err := (dates.Parser{LatestYear: 2026}).Parse(text); !errors.Is(err, dates.ErrUnreadable) {
			t.Errorf("%q gives %s, %v", text, at, err)
		}
	}
}

func TestOrderOfDayAndMonth(t *testing.T) {
	t.Parallel()
	if _, err := (dates.Parser{}).Parse("03/04/1990"); !errors.Is(err, dates.ErrAmbiguous) {
		t.Errorf("with no order: %v", err)
	}
	for order, want := range map[dates.Order]time.Month{dates.DayFirst: time.April, dates.MonthFirst: time.March} {
		if at, err := (dates.Parser{Order: order}).Parse("03/04/1990"); err != nil || at.Month() != want {
			t.Errorf("%s gives %s, %v", order, at, err)
		}
	}
	if at, err := (dates.Parser{Order: dates.MonthFirst}).Parse("25/12/1961"); err == nil {
		t.Errorf("a date against the order was turned round: %s", at)
	}
}

func TestTheWholeColumnDecidesTheOrder(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		column  []string
		order   dates.Order
		settled bool
	}{
		{[]string{"03/04/1990", "1990-01-02", "25/12/1961 10:30"}, dates.DayFirst, true},
		{[]string{"3-4-90", "12-25-61"}, dates.MonthFirst, true},
		{[]string{"05/05/1990", "3 April 1990"}, "", true},
		{[]string{"03.04.1990", "05.06.1985"}, "", false},
		{[]string{"25/12/1961", "12/25/1961"}, "", false},
		{[]string{"03/04/1990", "31/02/1990"}, "", false},
	} {
		var evidence dates.Evidence
		for _, cell := range c.column {
			evidence.Observe(cell)
		}
		if order, settled := evidence.Order(); order != c.order || settled != c.settled {
			t.Errorf("%q gives %q, settled %t", c.column, order, settled)
		}
	}
}

// Whatever is read can be stored and reads back the same, and only a date in real doubt stops an import.
func FuzzParse(f *testing.F) {
	for text := range written {
		f.Add(text)
	}
	f.Add("Tuesday, 03/04/1990")
	f.Add("10:30 03/04/1990")
	f.Fuzz(func(t *testing.T, text string) {
		parser := dates.Parser{LatestYear: 2099}
		at, err := parser.Parse(text)
		var evidence dates.Evidence
		evidence.Observe(text)
		if _, settled := evidence.Order(); !settled && !errors.Is(err, dates.ErrAmbiguous) {
			t.Fatalf("%q is held against its column, but gives %s, %v", text, at, err)
		}
		if err != nil {
			return
		}
		if again, err := parser.Parse(at.UTC().Format(time.RFC3339Nano)); err != nil || !again.Equal(at) {
			t.Fatalf("%q gives %s, which reads back as %s, %v", text, at, again, err)
		}
	})
}
