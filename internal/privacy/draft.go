package privacy

import (
	"cmp"
	"time"

	"userdesk/models"
)

// The most characters in a ticket reference and in a note or reason.
const (
	maxTicketLength = 200
	maxNoteLength   = 2000
)

// Opening describes a new request, apart from whom it is about.
type Opening struct {
	Type models.RequestType
	// Regulation is the GDPR by default.
	Regulation models.Regulation
	// ReceivedOn is today by default.
	ReceivedOn    time.Time
	Channel       string
	IdentityCheck string
	Ticket        string
	Note          string
	// RunAt replaces the grace period of an erasure. It is cut short at the due date.
	RunAt time.Time
	// PutOff has an access package wait until someone asks for it, or else until the due date.
	PutOff bool
	// RunNow skips the grace period and purges the user's files at once. Approval and holds still bind.
	RunNow bool
	// GracePromised refuses a request that would start at once, for a caller who was told that it would wait.
	GracePromised bool
	// MatchedOnly has OpenAll pass over identifiers that match nobody.
	MatchedOnly bool
	// ByIDOnly does not read the identifier as an email, for a caller who knows it to be an id.
	ByIDOnly bool
}

// Draft checks an opening and returns the request that it would make, with its due date and start.
func (s *Service) Draft(caller models.Caller, o Opening) (*models.Request, error) {
	now := s.Now()
	r := &models.Request{
		WorkspaceID: caller.Workspace.ID, Type: o.Type, Status: models.RequestScheduled, Regulation: cmp.Or(o.Regulation, models.GDPR),
		Channel: o.Channel, IdentityCheck: o.IdentityCheck, Ticket: o.Ticket, Note: o.Note, Author: caller.Actor,
		CreatedAt: now, UpdatedAt: now, ReceivedOn: models.DayOf(cmp.Or(o.ReceivedOn, now)), RunAt: o.RunAt,
		PurgeNow: o.RunNow && o.Type == models.RequestErasure,
	}
	switch caller.Actor.Kind {
	case models.ActorOperator:
		r.OwnerID = caller.Actor.Ref
	case models.ActorKey:
		r.Channel = cmp.Or(r.Channel, channelAPI)
	}
	if err := cmp.Or(
		Types.check("type", string(r.Type)), Regulations.check("regulation", string(r.Regulation)),
		Channels.checkOptional("channel", r.Channel), IdentityChecks.checkOptional("identity_check", r.IdentityCheck),
		models.CheckTyped("ticket", "The ticket reference", r.Ticket, maxTicketLength), models.CheckTyped("note", "The note", r.Note, maxNoteLength),
	); err != nil {
		return nil, err
	}
	r.DueOn = DueOn(r.Regulation, r.ReceivedOn, false)
	switch {
	case r.ReceivedOn.After(now):
		return nil, models.Invalid("received_on", "The date received cannot be later than today, %s in UTC.", now.Format(time.DateOnly))
	case r.PurgeNow && !mayHasten(caller):
		return nil, errNeedsManager
	case o.RunNow:
		r.RunAt = now
	case r.RunAt.IsZero() && r.Type == models.RequestErasure:
		r.RunAt = now.AddDate(0, 0, caller.Workspace.GraceDays)
	case o.PutOff:
		r.RunAt = r.DueOn
	}
	r.RunAt = byDueDate(now, r.RunAt, r.DueOn)
	if o.GracePromised && !o.RunNow && !r.RunAt.After(now) {
		return nil, conflict("With this date received there is no time for a grace period: the erasure would start at once. Confirm again to go ahead.")
	}
	return r, nil
}

var errNeedsManager = models.Errorf(models.KindForbidden, "Only a manager can erase now. You can schedule the erasure instead.")

func mayHasten(caller models.Caller) bool {
	return caller.Actor.Kind != models.ActorOperator || caller.Role.AtLeast(models.RoleManager)
}
