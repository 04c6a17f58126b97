package privacy

import (
	"context"
	"encoding/csv"
	"io"
	"strconv"
	"time"

	"gorm.io/gorm"

	"userdesk/internal/audit"
	"userdesk/internal/sheet"
	"userdesk/models"
)

var logHeader = []string{
	"id", "reference", "type", "regulation", "status", "received_on", "due_on", "extended", "opened_at", "run_at", "erased_at", "closed_at",
	"days_taken", "on_time", "matched_user", "approved", "refusal_ground", "channel", "identity_check", "ticket", "opened_by", "owner",
}

// ExportLog audits an export of the request log, and returns the function that writes it as CSV, oldest first.
// It leaves out identifiers and notes: a downloaded file is beyond the reach of a later erasure.
func (s *Service) ExportLog(ctx context.Context, caller models.Caller) (func(context.Context, io.Writer) error, error) {
	exported := audit.Event{Action: "request_log.exported", Subject: models.SubjectWorkspace, SubjectID: caller.Workspace.ID}
	if err := requestsOf(s.DB.Gorm(ctx), caller.Workspace).Count(&exported.Count).Error; err != nil {
		return nil, err
	}
	return func(ctx context.Context, w io.Writer) error {
		return s.writeLog(ctx, caller.Workspace, csv.NewWriter(w))
	}, s.Audit.Record(s.DB.Gorm(ctx), caller, exported)
}

func (s *Service) writeLog(ctx context.Context, workspace *models.Workspace, out *csv.Writer) error {
	const batch = 1000
	if err := out.Write(logHeader); err != nil {
		return err
	}
	var requests []*models.Request
	err := requestsOf(s.DB.Gorm(ctx), workspace).Select("*").FindInBatches(&requests, batch, func(*gorm.DB, int) error {
		actors := append(pluck(requests, (*models.Request).Owner), pluck(requests, func(r *models.Request) models.Actor { return r.Author })...)
		names, err := s.Audit.Names(ctx, actors...)
		if err != nil {
			return err
		}
		return out.WriteAll(pluck(requests, func(r *models.Request) []string { return pluck(logRow(r, names), sheet.Guard) }))
	}).Error
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

func logRow(r *models.Request, names audit.Names) []string {
	instant := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return t.UTC().Format(time.RFC3339)
	}
	var daysTaken, onTime, owner string
	if !r.Open() {
		daysTaken, onTime = strconv.Itoa(r.DaysLeft(r.ReceivedOn)-r.DaysLeft(r.ClosedAt)), strconv.FormatBool(r.DaysLeft(r.ClosedAt) >= 0)
	}
	if r.OwnerID != 0 {
		owner = names.Of(r.Owner())
	}
	return []string{
		strconv.FormatInt(r.ID, 10), r.Reference, string(r.Type), string(r.Regulation), string(r.Status),
		r.ReceivedOn.Format(time.DateOnly), r.DueOn.Format(time.DateOnly), strconv.FormatBool(r.Extended),
		instant(r.CreatedAt), instant(r.RunAt), instant(r.ErasedAt), instant(r.ClosedAt), daysTaken, onTime,
		strconv.FormatBool(r.UserID != 0), strconv.FormatBool(r.Approved), r.Ground, r.Channel, r.IdentityCheck, r.Ticket, names.Of(r.Author), owner,
	}
}
