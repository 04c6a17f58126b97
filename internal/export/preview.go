package export

import (
	"context"

	"userdesk/internal/audit"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	previewRows    = 5
	previewColumns = 40
	// countLimit keeps a preview from reading every match.
	countLimit = 10_000
)

// Preview is the start of what an export would hold.
type Preview struct {
	Headers []string
	Rows    [][]string
	// MoreColumns counts the columns that are not shown.
	MoreColumns int
	// Count is the number of rows. More says that counting stopped there.
	Count int64
	More  bool
	// LeftOut counts the restricted users that the query would also find.
	LeftOut int64
}

// Preview returns the first rows of a request, or what Create would refuse it for.
func (s *Service) Preview(ctx context.Context, caller models.Caller, r Request) (*Preview, error) {
	if err := s.check(caller, r); err != nil {
		return nil, err
	}
	r.Layout.Format = models.FormatCSV // A preview is a table in any format.
	layout, err := s.complete(ctx, caller.Workspace, r)
	if err != nil {
		return nil, err
	}
	shown := layout.Columns[:min(len(layout.Columns), previewColumns)]
	row, err := fields.NewRow(pointersOf(shown), s.Now())
	if err != nil {
		return nil, err
	}
	q := r.Query
	q.Restricted = directory.WithoutRestricted
	page, err := s.users.List(ctx, caller, q, "", previewRows)
	if err != nil {
		return nil, err
	}
	p := &Preview{Headers: Headers(shown), MoreColumns: len(layout.Columns) - len(shown)}
	for _, u := range page.Users {
		row.Load(u)
		cells := make([]string, len(shown))
		for i := range cells {
			cell, _ := row.Append(nil, i)
			cells[i] = string(cell)
		}
		p.Rows = append(p.Rows, cells)
	}
	if p.Count, p.More, err = s.users.CountUpTo(ctx, caller, q, countLimit); err != nil {
		return nil, err
	}
	q.Restricted = directory.OnlyRestricted
	if p.LeftOut, _, err = s.users.CountUpTo(ctx, caller, q, countLimit); err != nil || len(p.Rows) == 0 {
		return p, err
	}
	// The rows are unmasked, so seeing them is audited: by the hour, as each tick of a box makes a preview.
	return p, s.Audit.Tally(s.DB.Gorm(ctx), caller, audit.Event{
		Action: "export.previewed", Subject: models.SubjectWorkspace, SubjectID: caller.Workspace.ID, Count: int64(len(p.Rows)),
	})
}
