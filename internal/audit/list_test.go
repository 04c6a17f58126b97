package audit_test

import (
	"bytes"
	"testing"

	"userdesk/internal/audit"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestPagingBothWaysMissesNoEntry(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	const total = 5001
	events := make([]audit.Event, total)
	for i := range events {
		events[i] = audit.Event{Action: []string{"user.viewed", "note.added"}[i%2], Count: int64(i)}
	}
	db := a.DB.Gorm(t.Context())
	testenv.OK(t, a.Audit.Record(db, a.Caller, events...))
	testenv.OK(t, a.Audit.Record(db, models.SystemCaller(nil), audit.Event{Action: "operator.created"}))
	list := func(filter audit.Filter, newest, oldest int64) audit.Page {
		t.Helper()
		page, err := a.Audit.List(t.Context(), a.Caller, filter, 2000)
		testenv.OK(t, err)
		testenv.Equal(t, []int64{page.Entries[0].Count, page.Entries[len(page.Entries)-1].Count}, []int64{newest, oldest})
		return page
	}
	first := list(audit.Filter{}, 5000, 3001)
	second := list(audit.Filter{Before: first.Older}, 3000, 1001)
	last := list(audit.Filter{Before: second.Older}, 1000, 0)
	testenv.Equal(t, []int64{first.Newer, last.Older}, []int64{0, 0})
	testenv.Equal(t, list(audit.Filter{After: last.Newer}, 3000, 1001), second)
	testenv.Equal(t, list(audit.Filter{After: second.Newer}, 5000, 3001), first)

	actions, err := a.Audit.Actions(t.Context(), a.Caller)
	testenv.OK(t, err)
	testenv.Equal(t, actions, []string{"note.added", "user.viewed"})

	write, err := a.Audit.Export(t.Context(), a.Caller, audit.Filter{Before: second.Older})
	testenv.OK(t, err)
	var file bytes.Buffer
	testenv.OK(t, write(t.Context(), &file))
	// The header and the download's own entry come on top.
	testenv.Equal(t, bytes.Count(file.Bytes(), []byte("\n")), total+2)
}
