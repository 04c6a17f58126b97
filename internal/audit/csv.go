package audit

import (
	"context"
	"encoding/csv"
	"io"
	"strconv"
	"time"

	"userdesk/internal/sheet"
	"userdesk/models"
)

// csvBatch is how many entries are read at a time, so that a slow download holds no connection.
const csvBatch = 5000

// Export records that the caller downloads the log, and returns a function that writes the filter's entries as CSV.
func (l *Log) Export(ctx context.Context, caller models.Caller, filter Filter) (func(context.Context, io.Writer) error, error) {
	filter.Before, filter.After = 0, 0
	write := func(ctx context.Context, w io.Writer) error { return l.writeCSV(ctx, caller, filter, w) }
	return write, l.Record(l.db.Gorm(ctx), caller, Event{Action: "audit_log.downloaded"})
}

func (l *Log) writeCSV(ctx context.Context, caller models.Caller, filter Filter, w io.Writer) error {
	out := csv.NewWriter(w)
	rows := [][]string{{"id", "at", "actor", "actor_kind", "actor_id", "action", "subject_kind", "subject_id", "count", "detail"}}
	for {
		page, err := l.List(ctx, caller, filter, csvBatch)
		if err != nil {
			return err
		}
		for _, e := range page.Entries {
			rows = append(rows, []string{
				numberCell(e.ID), e.At.Format(time.RFC3339), sheet.Guard(page.Names.Of(e.Actor)), string(e.Actor.Kind), numberCell(e.Actor.Ref),
				e.Action, string(e.SubjectKind), numberCell(e.SubjectID), numberCell(e.Count), sheet.Guard(e.Detail),
			})
		}
		if err := out.WriteAll(rows); err != nil || page.Older == 0 {
			return err
		}
		rows, filter.Before = rows[:0], page.Older
	}
}

// numberCell leaves out 0, which in an entry means none.
func numberCell(n int64) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10)
}
