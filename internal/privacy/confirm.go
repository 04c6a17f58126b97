package privacy

import (
	"slices"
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
