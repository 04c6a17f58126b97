package privacy

import (
	"context"
	"slices"
	"strings"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Outlook is what erasing a user would take away, and whom else to think of.
type Outlook struct {
	*Standing
	Counts Counts
	// Systems names the connected systems that would each get a step.
	Systems []string
	// Namesakes are some other users with the same email or phone number. They are not erased with this one.
	Namesakes []*models.User
}

// OutlookOf loads a user's outlook.
func (s *Service) OutlookOf(ctx context.Context, caller models.Caller, user *models.User) (*Outlook, error) {
	standing, err := s.StandingOf(ctx, caller.Workspace, user)
	if err != nil {
		return nil, err
	}
	holdings, err := s.users.HoldingsOf(ctx, caller.Workspace, user)
	if err != nil {
		return nil, err
	}
	systems, err := s.systems.List(ctx, caller.Workspace)
	if err != nil {
		return nil, err
	}
	outlook := &Outlook{Standing: standing, Counts: countsOf(holdings[user.ID])}
	for _, r := range standing.Requests {
		if outlook.Counts.OtherRequests++; r.PackageKey != "" {
			outlook.Counts.AccessPackages++
		}
	}
	for _, system := range systems {
		if slices.Contains(models.StepKinds, system.Kind) {
			outlook.Systems = append(outlook.Systems, system.Name)
		}
	}
	outlook.Namesakes, err = s.namesakesOf(ctx, caller, user)
	return outlook, err
}

func (s *Service) namesakesOf(ctx context.Context, caller models.Caller, user *models.User) (namesakes []*models.User, err error) {
	const most = 20
	for _, contact := range contactsOf(user) {
		// The search finds fragments, and takes only so many characters.
		text := string([]rune(contact)[:min(len([]rune(contact)), directory.MaxTextLength)])
		found, err := s.users.List(ctx, caller, directory.Query{Text: text, Restricted: directory.WithRestricted}, "", most)
		if err != nil {
			return nil, err
		}
		for _, other := range found.Users {
			known := other.ID == user.ID || slices.ContainsFunc(namesakes, func(u *models.User) bool { return u.ID == other.ID })
			if !known && slices.Contains(contactsOf(other), contact) {
				namesakes = append(namesakes, other)
			}
		}
	}
	return namesakes, nil
}

// contactsOf gives phone numbers by their last digits, which are the same with and without a country code.
func contactsOf(u *models.User) []string {
	const fewestDigits, lastDigits = 7, 9
	contacts := []string{models.EmailKey(u.Email), models.EmailKey(u.AlternateEmail)}
	for _, phone := range []string{u.PhoneNumber, u.AlternatePhone} {
		if digits := fields.Digits(phone); len(digits) >= fewestDigits {
			contacts = append(contacts, digits[max(len(digits)-lastDigits, 0):])
		}
	}
	return slices.DeleteFunc(contacts, func(contact string) bool { return contact == "" })
}

// CheckConfirmation refuses what was typed to confirm erasing now, unless it is the person's email or one of their ids.
// The user is nil for a request that matched nobody.
func CheckConfirmation(typed string, user *models.User, identifier string) error {
	accepted := []string{identifier}
	if user != nil {
		accepted = []string{user.Email, user.ExternalID, user.Sub}
	}
	typed = strings.TrimSpace(typed)
	if typed == "" || !slices.ContainsFunc(accepted, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), typed) }) {
		return models.Invalid("confirm", "To erase now, type this person’s email or id exactly.")
	}
	return nil
}
