package directory

import (
	"context"
	"slices"

	"userdesk/internal/fields"
	"userdesk/models"
)

const profileVisits = 10

// Profile is a user with all that they own, as one operator may see it.
type Profile struct {
	User *models.User
	// Masked is set if anything was hidden.
	Masked     bool
	Notes      []models.Note
	Files      []models.UserFile
	Visits     []models.Visit
	VisitCount int64
}

// MaskFor returns what hides a user's contact details in the console until they are revealed.
// Agents can read the main email, which is how they tell one person from another; viewers cannot.
func MaskFor(caller models.Caller, u *models.User) *fields.Mask {
	return fields.MaskFor(u, caller.SeesContactDetails())
}

// CustomFieldsFor is CustomFields less, for a viewer, those whose very name is a contact detail.
func (s *Service) CustomFieldsFor(ctx context.Context, caller models.Caller) ([]*fields.Field, error) {
	custom, err := s.CustomFields(ctx, caller.Workspace)
	mask := MaskFor(caller, &models.User{})
	return slices.DeleteFunc(custom, func(f *fields.Field) bool { return !caller.SeesContactDetails() && mask.Text(f.Label) != f.Label }), err
}

// Profile opens a user's profile, and audits that.
func (s *Service) Profile(ctx context.Context, caller models.Caller, user *models.User, reveal bool) (*Profile, error) {
	action := "user.viewed"
	if reveal {
		action = "user.revealed"
	}
	if reveal && !caller.SeesContactDetails() {
		return nil, models.Errorf(models.KindForbidden, "Viewers cannot reveal contact details.")
	}
	profile := &Profile{User: user}
	err := s.record(s.DB.Gorm(ctx), caller, action, user.ID, "")
	if err != nil {
		return nil, err
	}
	if profile.Notes, err = s.Notes(ctx, caller.Workspace, user); err != nil {
		return nil, err
	}
	if profile.Files, err = s.Files(ctx, caller.Workspace, user); err != nil {
		return nil, err
	}
	if profile.Visits, profile.VisitCount, err = s.Visits(ctx, caller.Workspace, user, VisitQuery{Limit: profileVisits}); err != nil {
		return nil, err
	}
	if !reveal {
		profile.mask(MaskFor(caller, user))
	}
	return profile, nil
}

func (p *Profile) mask(mask *fields.Mask) {
	masked := mask.User(p.User)
	p.User, p.Masked = masked, fields.Changed(p.User, masked) != nil
	hide := func(text *string) {
		if hidden := mask.Text(*text); hidden != *text {
			*text, p.Masked = hidden, true
		}
	}
	for i := range p.Notes {
		hide(&p.Notes[i].Body)
	}
	for i := range p.Files {
		hide(&p.Files[i].Name)
	}
	for i := range p.Visits {
		hide(&p.Visits[i].ID)
	}
}

// RevealField audits that an operator is about to see one field in full, if the profile masks it.
func (s *Service) RevealField(ctx context.Context, caller models.Caller, user *models.User, f *fields.Field) error {
	if s.Version(user, f) == s.Version(MaskFor(caller, user).User(user), f) {
		return nil
	}
	return s.record(s.DB.Gorm(ctx), caller, "user.revealed", user.ID, auditName(f))
}

// auditName names a field in the audit log. A custom field's own name came from outside, and could be personal data.
func auditName(f *fields.Field) string {
	if f.Custom() {
		return f.Group
	}
	return f.Label
}
