package privacy

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"userdesk/models"
)

// Reply returns what an agent can tell the person as things stand, or "" if there is nothing to tell.
func (c *Case) Reply() string {
	paragraphs := c.news()
	if len(paragraphs) == 0 {
		return ""
	}
	return strings.Join(slices.Concat([]string{"Hello,"}, paragraphs, []string{"Your reference is " + c.Reference + "."}), "\n\n")
}

func longDay(t time.Time) string { return t.UTC().Format("2 January 2006") }

func (c *Case) news() []string {
	asked := "for a copy of your personal data"
	if c.Type == models.RequestErasure {
		asked = "to erase your personal data"
	}
	received := fmt.Sprintf("On %s we received your request %s.", longDay(c.ReceivedOn), asked)
	const remedies = "You can complain about this to a supervisory authority, or seek a remedy in court."
	switch {
	case c.Receipt != nil:
		return append([]string{received}, c.Receipt.news()...)
	case c.Status == models.RequestCompleted && c.PackageKey != "":
		return []string{received, "Your copy is in the attached ZIP file. Unpack it and open index.html, which also says how the data is used and what your rights are."}
	case c.Status == models.RequestRefused:
		return []string{received, "We will not act on it, on this ground: " + RefusalGrounds.Label(c.Ground) + ".", remedies}
	case !c.Open():
		return nil
	case c.Hold != nil && c.Held:
		return []string{received, "We must keep the data for now, on this ground: " + HoldGrounds.Label(c.Hold.Ground) + ". We will erase it once that ends.", remedies}
	case c.Extended:
		return []string{received, strings.TrimSpace("We need more time, and will answer by " + longDay(c.DueOn) + ". " + c.extensionReason())}
	case c.Type == models.RequestErasure && c.Status == models.RequestScheduled && !c.AwaitsApproval:
		return []string{received, "We will erase it on " + longDay(c.RunAt) + ", which cannot be undone. If you change your mind, tell us before that day."}
	default:
		return []string{received, "We will answer by " + longDay(c.DueOn) + "."}
	}
}

func (c *Case) extensionReason() string {
	for _, e := range c.Timeline {
		if e.Kind == models.EventExtended && e.Note != "" {
			return "The reason: " + e.Note
		}
	}
	return ""
}

func (r *Receipt) news() []string {
	erasedAt := r.ErasedAt
	if !r.FirstErasedAt.IsZero() {
		erasedAt = r.FirstErasedAt
	}
	done := "We erased your record, and all that belonged to it, on " + longDay(erasedAt) + "."
	if r.Erased.Records == 0 && r.FirstErasedAt.IsZero() {
		done = "Our user directory had no record under the identifier that you gave."
	}
	if r.FilesAwaitingPurge.Count > 0 {
		done += " Your stored files can no longer be opened, and will be destroyed by " + longDay(r.FilesAwaitingPurge.PurgeBy) + "."
	}
	if slices.ContainsFunc(r.Systems, func(system ReceiptSystem) bool { return !system.InFull }) {
		done += " Not all of our other systems took part in full; the receipt says which, and why."
	} else if len(r.Systems) > 0 {
		done += " The erasure was also carried out in our connected systems."
	}
	return []string{done, "We keep a note that your request was answered, and a one-way code of your identifiers so that your data is not added again. " +
		"Copies in backups go as those backups expire."}
}
