package privacy_test

import (
	"testing"
	"time"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestDueDates(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		regulation              models.Regulation
		received, due, extended string
	}{
		{models.GDPR, "2027-01-31", "2027-02-28", "2027-04-30"},
		{models.GDPR, "2027-02-01", "2027-03-01", "2027-05-01"},
		{models.GDPR, "2028-01-31", "2028-02-29", "2028-04-30"},
		{models.GDPR, "2027-02-28", "2027-03-28", "2027-05-28"},
		{models.GDPR, "2026-11-30", "2026-12-30", "2027-02-28"},
		{models.GDPR, "2026-12-31", "2027-01-31", "2027-03-31"},
		{models.CCPA, "2027-01-31", "2027-03-17", "2027-05-01"},
	} {
		received := must(privacy.ParseDay(c.received))(t)
		testenv.Equal(t, privacy.DueOn(c.regulation, received, false).Format(time.DateOnly), c.due)
		testenv.Equal(t, privacy.DueOn(c.regulation, received, true).Format(time.DateOnly), c.extended)
	}
}

// dueIn is an erasure whose due date is that many days away.
func (d desk) dueIn(days int) privacy.Opening {
	return privacy.Opening{Type: models.RequestErasure, Regulation: models.CCPA, ReceivedOn: d.Now().AddDate(0, 0, days-45)}
}

func TestGraceNeverPassesTheDueDate(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	whole := d.open("a", later)
	testenv.Equal(t, whole.RunAt, whole.CreatedAt.Add(7*day))
	testenv.Equal(t, whole.ReceivedOn, models.DayOf(whole.CreatedAt))
	cut := d.open("b", d.dueIn(3))
	testenv.Equal(t, cut.RunAt, cut.DueOn)
	overdue := d.open("c", d.dueIn(-2))
	testenv.Equal(t, overdue.RunAt, overdue.CreatedAt)
	testenv.Equal(t, must(d.Privacy.Attention(t.Context(), d.Acme))(t), privacy.Attention{Open: 3, Overdue: 1, DueSoon: 1})
	testenv.Equal(t, must(d.Privacy.CountOverdue(t.Context()))(t), 1)

	queue := must(d.Privacy.Queue(t.Context(), d.Acme, privacy.Filter{View: privacy.ViewOpen}, 0, 2))(t)
	testenv.Equal(t, []int64{queue.Requests[0].ID, queue.Requests[1].ID, queue.Total}, []int64{overdue.ID, cut.ID, 3})

	d.Advance(4 * day)
	d.complete("d", rightNow)
	performance := must(d.Privacy.Performance(t.Context(), d.Acme, 12))(t)
	var received int64
	for _, week := range performance.Weeks {
		received += week.Erasures
		testenv.Equal(t, week.Start.Weekday(), time.Monday)
	}
	testenv.Equal(t, []int64{int64(len(performance.Weeks)), received, performance.Completed, performance.OnTime}, []int64{12, 4, 3, 1})
	testenv.Equal(t, performance.MedianDays, 46)
}

func TestOneExtensionWithinTheFirstPeriod(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.open("a", d.dueIn(0))
	_, err := d.Privacy.Extend(t.Context(), d.Caller, r.ID, " ")
	testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, "reason")

	extended := must(d.Privacy.Extend(t.Context(), d.Caller, r.ID, "Many systems"))(t)
	testenv.Equal(t, extended.DueOn, r.DueOn.Add(45*day))
	_, err = d.Privacy.Extend(t.Context(), d.Caller, r.ID, "Still many")
	testenv.Refused(t, err, models.KindConflict)

	_, err = d.Privacy.Extend(t.Context(), d.Caller, d.open("b", d.dueIn(-1)).ID, "Too late")
	testenv.Refused(t, err, models.KindConflict)
}
