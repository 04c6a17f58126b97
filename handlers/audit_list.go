package handlers

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/audit"
	"userdesk/models"
	"userdesk/views"
)

const auditPageSize = 50

// AuditList shows a workspace's audit log, or outside one the installation's.
func (h *Handlers) AuditList(c *fiber.Ctx) (err error) {
	ctx, caller := c.UserContext(), Caller(c)
	log := views.AuditLog{Filter: Query(c)}
	if log.Actions, err = h.Audit.Actions(ctx, caller); err != nil {
		return err
	}
	if log.Operators, err = h.auditedOperators(c); err != nil {
		return err
	}
	filter, err := auditFilter(log.Filter)
	if err != nil {
		return h.Refuse(c, log.Filter, err, views.AuditPage(log))
	}
	if log.Page, err = h.Audit.List(ctx, caller, filter, auditPageSize); err != nil {
		return err
	}
	return h.Render(c, views.AuditPage(log))
}

// AuditDownload sends all that the filter picks, as CSV.
func (h *Handlers) AuditDownload(c *fiber.Ctx) error {
	filter, err := auditFilter(Query(c))
	if err != nil {
		return err
	}
	write, err := h.Audit.Export(c.UserContext(), Caller(c), filter)
	if err != nil {
		return err
	}
	name := "audit-log-" + h.Now().Format(time.DateOnly) + ".csv"
	return h.StreamAttachment(c, Attachment{Name: name, ContentType: "text/csv; charset=utf-8"}, write)
}

func (h *Handlers) auditedOperators(c *fiber.Ctx) ([]models.Operator, error) {
	if Caller(c).Workspace == nil {
		return h.Access.Operators(c.UserContext())
	}
	members, err := h.Access.Members(c.UserContext(), Caller(c))
	operators := make([]models.Operator, len(members))
	for i, member := range members {
		operators[i] = *member.Operator
	}
	return operators, err
}

// auditFilter reads "actor" and "subject" as a kind, or a kind, a colon and an id.
func auditFilter(query *views.Form) (audit.Filter, error) {
	var failure error
	id := func(name, text string) int64 {
		number, err := strconv.ParseInt(cmp.Or(text, "0"), 10, 64)
		if err != nil {
			failure = models.Errorf(models.KindInvalid, "The address has a wrong %q. Clear the filters and try again.", name)
		}
		return number
	}
	day := func(name string, plus time.Duration) time.Time {
		start, err := optionalDay(query, name)
		if err != nil || query.Text(name) == "" {
			failure = cmp.Or(err, failure)
			return time.Time{}
		}
		return start.Add(plus)
	}
	actorKind, actorID, _ := strings.Cut(query.Get("actor"), ":")
	subjectKind, subjectID, _ := strings.Cut(query.Get("subject"), ":")
	filter := audit.Filter{
		Action:  query.Get("action"),
		Actor:   models.Actor{Kind: models.ActorKind(actorKind), Ref: id("actor", actorID)},
		Subject: models.SubjectKind(subjectKind), SubjectID: id("subject", subjectID),
		From: day("from", 0), Until: day("to", 24*time.Hour),
		Before: id("before", query.Get("before")), After: id("after", query.Get("after")),
	}
	return filter, failure
}
