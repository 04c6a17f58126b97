package privacy

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"userdesk/models"
)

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

// CheckListConfirmation is CheckConfirmation for the list that the preview with that fingerprint showed.
// For several people it asks for their ConfirmationPhrase.
func (s *Service) CheckListConfirmation(ctx context.Context, workspace *models.Workspace, kind models.RequestType, identifiers []string, fingerprint, typed string) error {
	matches, err := s.Preview(ctx, workspace, kind, identifiers)
	if err != nil {
		return err
	}
	if err := s.checkFingerprint(matches, fingerprint); err != nil {
		return err
	}
	if len(matches) == 1 {
		return CheckConfirmation(typed, matches[0].User(), matches[0].Identifier)
	}
	if phrase := ConfirmationPhrase(matches); !strings.EqualFold(typed, phrase) {
		return models.Invalid("confirm", "To erase now, type “%s”.", phrase)
	}
	return nil
}

// ConfirmationPhrase is what must be typed to erase several people now.
func ConfirmationPhrase(matches []Match) string {
	people := 0
	for _, m := range matches {
		if m.Outcome == Matched || m.Outcome == Unmatched {
			people++
		}
	}
	return "erase " + strconv.Itoa(people)
}
