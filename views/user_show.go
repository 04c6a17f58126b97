package views

import (
	"context"
	"net/url"
	"slices"
	"time"

	"userdesk/internal/audit"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/privacy"
	"userdesk/models"
)

// firstRows is how much of a long section shows before the rest folds away.
const firstRows = 12

// UserProfile is the page of one user.
type UserProfile struct {
	*directory.Profile
	Revealed bool
	// Authors names those who wrote the notes.
	Authors  audit.Names
	History  audit.Page
	Standing *privacy.Standing
	// GrantForm and NoteForm are set when one of them was refused.
	GrantForm, NoteForm *Form
}

func (p UserProfile) url(ctx context.Context, segments ...string) string {
	return URL(ctx, append([]string{"users", p.User.Sub}, segments...)...)
}

func (p UserProfile) editable(ctx context.Context) bool {
	return Can(ctx, models.RoleAgent) && !p.User.Restricted()
}

func (p UserProfile) editURL(ctx context.Context, f *fields.Field) string {
	return WithQuery(p.url(ctx, "edit"), url.Values{"field": {f.Pointer}})
}

// filled reports whether a standard field says anything: a flag that is off and a count of 0 do not.
func (p UserProfile) filled(f *fields.Field) bool { return !f.Same(p.User, &models.User{}) }

// section is the fields under one heading of the profile.
type section struct {
	Name   string
	Fields []*fields.Field
}

// sections groups the filled fields that have no card of their own.
func (p UserProfile) sections() []section {
	var sections []section
	for _, f := range fields.Standard {
		if !p.filled(f) || slices.Contains([]string{fields.GroupSignIn, fields.GroupAttributes, fields.GroupProfiles, fields.GroupGrants}, f.Group) {
			continue
		}
		if len(sections) == 0 || sections[len(sections)-1].Name != f.Group {
			sections = append(sections, section{Name: f.Group})
		}
		last := &sections[len(sections)-1]
		last.Fields = append(last.Fields, f)
	}
	return sections
}

func (p UserProfile) signInFields() []*fields.Field {
	return slices.DeleteFunc(slices.Clone(fields.Standard), func(f *fields.Field) bool { return f.Group != fields.GroupSignIn || !p.filled(f) })
}

func (p UserProfile) customFields(holder *fields.Field) []*fields.Field {
	var custom []*fields.Field
	for name := range fields.Members(*holder.JSON(p.User)) {
		custom = append(custom, fields.Find(holder.Member(name)))
	}
	return custom
}

func (p UserProfile) emptyFields() []fieldGroup {
	return groupFields(nil, func(f *fields.Field) bool { return f.Editable() && !p.filled(f) })
}

func (p UserProfile) totpCount() int { return len(slices.Collect(fields.Elements(p.User.MFA.TOTPs))) }

// jumps link to the cards, which a long profile pushes out of sight.
func (p UserProfile) jumps() []Tab {
	counted := func(label, id string, count int) Tab {
		tab := Tab{Label: label, URL: "#" + id}
		if count > 0 {
			tab.Count = Number(count)
		}
		return tab
	}
	return []Tab{
		counted("Profile", "profile", 0),
		counted("Grants", "grants", len(p.User.Grants)),
		counted("Attributes", "attributes", len(p.customFields(fields.Attributes))),
		counted("Extended profiles", "profiles", len(p.customFields(fields.Profiles))),
		counted("Sign-in methods", "sign-in", 0),
		counted("Activity and files", "activity", int(p.VisitCount)+len(p.Files)),
		counted("Notes", "notes", len(p.Notes)),
		counted("History", "history", 0),
	}
}

var grantTones = map[models.GrantState]Tone{models.GrantActive: Success, models.GrantPending: Info, models.GrantExpired: Neutral}

// grantOrder returns the grants' positions: the active first, then the pending, each newest first.
func (p UserProfile) grantOrder(now time.Time) []int {
	var order []int
	for _, state := range []models.GrantState{models.GrantActive, models.GrantPending, models.GrantExpired} {
		for i := range slices.Backward(p.User.Grants) {
			if p.User.Grants[i].State(now) == state {
				order = append(order, i)
			}
		}
	}
	return order
}

func visitLength(visit models.Visit) string {
	return visit.EndedAt.Sub(visit.StartedAt).Round(time.Second).String()
}
