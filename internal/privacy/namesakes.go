package privacy

import (
	"cmp"
	"context"
	"slices"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// namesakesOf returns some other users who have one of the user's emails or phone numbers, as their main or their alternate one.
func (s *Service) namesakesOf(ctx context.Context, workspace *models.Workspace, user *models.User) (namesakes []*models.User, err error) {
	const most = 20
	for _, contact := range contactsOf(user) {
		for _, q := range searchesFor(contact) {
			q.Restricted = directory.WithRestricted
			found, err := s.users.List(ctx, models.SystemCaller(workspace), q, "", most)
			if models.IsKind(err, models.KindInvalid) {
				continue // A search that passes a limit must not keep anyone from the request.
			} else if err != nil {
				return nil, err
			}
			for _, other := range found.Users {
				known := other.ID == user.ID || slices.ContainsFunc(namesakes, func(u *models.User) bool { return u.ID == other.ID })
				if !known && slices.Contains(contactsOf(other), contact) {
					namesakes = append(namesakes, other)
				}
			}
		}
	}
	return namesakes, nil
}

// searchesFor keeps the many emails that merely end in this one, as jsmith@ does in smith@, from crowding it out.
func searchesFor(contact string) []directory.Query {
	text := string([]rune(contact)[:min(len([]rune(contact)), directory.MaxTextLength)])
	if fields.Digits(contact) == contact {
		return []directory.Query{{Text: text}}
	}
	return []directory.Query{
		{Filters: []directory.Filter{{Field: fields.Email.Pointer, Operator: directory.Is, Values: []string{contact}}}},
		{Text: text, Filters: []directory.Filter{{Field: "/alternate_email", Operator: directory.StartsWith, Values: []string{contact}}}},
	}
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

// Review is Preview for an operator. It also finds the Namesakes of the first emails that match nobody.
func (s *Service) Review(ctx context.Context, workspace *models.Workspace, kind models.RequestType, identifiers []string) ([]Match, error) {
	matches, err := s.Preview(ctx, workspace, kind, identifiers)
	// Only the search index has alternate emails, so each costs a search.
	searchesLeft := 20
	for i := 0; i < len(matches) && searchesLeft > 0 && err == nil; i++ {
		if m := &matches[i]; m.Outcome == Unmatched && looksLikeEmail(m.Identifier) {
			m.Namesakes, err = s.namesakesOf(ctx, workspace, standIn(m.Identifier))
			searchesLeft--
		}
	}
	return matches, err
}

// namesakesIn returns the namesakes of a request's person, for as long as there is time to think of them.
func (s *Service) namesakesIn(ctx context.Context, workspace *models.Workspace, c *Case) ([]*models.User, error) {
	if !c.Stoppable() || c.AtWork(s.Now()) || len(c.LateMatches) > 0 {
		return nil, nil
	}
	return s.namesakesOf(ctx, workspace, cmp.Or(c.User, standIn(c.Identifier)))
}
