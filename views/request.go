package views

import (
	"context"
	"net/url"
	"slices"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/privacy"
	"userdesk/models"
)

func requestURL(ctx context.Context, r *models.Request, action ...string) string {
	return URL(ctx, append([]string{"requests", ID(r.ID)}, action...)...)
}

func togetherURL(ctx context.Context, id int64) string {
	return WithQuery(URL(ctx, "requests"), url.Values{"with": {ID(id)}})
}

func requestStatus(r *models.Request) (Tone, string) {
	switch {
	case r.Status == models.RequestScheduled && r.Held:
		return Warning, "On hold"
	case r.AwaitsApproval:
		return Warning, "Awaiting approval"
	case r.Status == models.RequestFailed:
		return Danger, "Failed"
	case r.Status == models.RequestCompleted:
		return Success, "Completed"
	case r.Open():
		return Info, Label(r.Status)
	default:
		return Neutral, Label(r.Status)
	}
}

func requestDaysLeft(ctx context.Context, r *models.Request) (Tone, string) {
	switch days := r.DaysLeft(ViewerOf(ctx).Now); {
	case days < 0:
		return Danger, Count(-days, "day", "days") + " overdue"
	case days == 0:
		return Warning, "Due today"
	case days <= privacy.DueSoonDays:
		return Warning, Count(days, "day", "days") + " left"
	default:
		return Neutral, Count(days, "day", "days") + " left"
	}
}

// requestText is what the viewer may read of text that was typed on a request. The user may be nil.
func requestText(ctx context.Context, user *models.User, text string) string {
	if ViewerOf(ctx).SeesContactDetails() {
		return text
	}
	if user == nil {
		user = &models.User{PhoneNumber: text}
	}
	return fields.MaskFor(user, false).Text(text)
}

// requestUser is the user as the viewer may see them before revealing anything.
func requestUser(ctx context.Context, user *models.User) *models.User {
	return directory.MaskFor(ViewerOf(ctx).Caller, user).User(user)
}

// choiceOptions lists the choices, after an empty one with that label unless it is "".
func choiceOptions(choices privacy.Choices, none string) []Option {
	var options []Option
	if none != "" {
		options = append(options, Option{Label: none})
	}
	for _, choice := range choices {
		options = append(options, Option{Value: choice.Value, Label: choice.Label})
	}
	return options
}

func ownerOptions(c *privacy.Case) []Option {
	options := []Option{{Value: "0", Label: "Nobody"}}
	for _, owner := range c.Owners {
		options = append(options, Option{Value: ID(owner.Ref), Label: c.Names.Of(owner)})
	}
	return options
}

func requestEventTone(kind models.RequestEventKind) Tone {
	switch kind {
	case models.EventCompleted, models.EventApproved, models.EventErased:
		return Success
	case models.EventFailed:
		return Danger
	case models.EventHeld, models.EventRefused, models.EventReplayed:
		return Warning
	case models.EventOpened:
		return Info
	default:
		return Neutral
	}
}

func requestEventText(c *privacy.Case, e models.RequestEvent) string {
	owner := "nobody"
	if assignee := privacy.Assignee(e); assignee.Ref != 0 {
		owner = c.Names.Of(assignee)
	}
	erased := "User erased from the directory"
	if c.UserID == 0 {
		erased = "Identifier put on the suppression list; no user had it"
	}
	if e.Kind == models.EventLifted && e.Detail != "" {
		return "An email that they shared was taken off the suppression list, for someone else"
	}
	return map[models.RequestEventKind]string{
		models.EventOpened:     "Opened",
		models.EventApproved:   "Approved",
		models.EventAssigned:   "Assigned to " + owner,
		models.EventExtended:   "Due date extended to " + e.Detail,
		models.EventHastened:   "Set to run now",
		models.EventMatched:    "Matched to a user who was added later",
		models.EventHeld:       "Legal hold placed: " + privacy.HoldGrounds.Label(e.Detail),
		models.EventReleased:   "Legal hold lifted",
		models.EventCancelled:  "Cancelled",
		models.EventSuperseded: "Closed, as the person was erased under " + e.Detail,
		models.EventRefused:    "Refused: " + privacy.RefusalGrounds.Label(e.Detail),
		models.EventFailed:     "Failed: " + e.Detail,
		models.EventRetried:    "Retried",
		models.EventErased:     erased,
		models.EventReplayed:   "Repeated from the ledger, after a backup was restored",
		models.EventCompleted:  "Completed",
		models.EventDownloaded: "Access package downloaded",
		models.EventLifted:     "Taken off the suppression list",
	}[e.Kind]
}

// RequestVersion changes whenever a request's page would.
func RequestVersion(r *models.Request, steps models.Steps) string {
	version := string(r.Status) + "-" + ID(r.UpdatedAt.UnixMicro())
	for _, step := range steps {
		version += "-" + string(step.State) + ID(int64(step.Failures))
	}
	return version
}

// requestMovesOn reports whether the request will change soon with nobody's help, so that its page should watch it.
func requestMovesOn(ctx context.Context, c *privacy.Case) bool {
	inFlight := slices.ContainsFunc(c.Steps, func(step models.Step) bool { return step.DueAt != nil })
	settling := c.Status == models.RequestRunning && c.Steps.Ended()
	return c.AtWork(ViewerOf(ctx).Now) || settling || inFlight
}
