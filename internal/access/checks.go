package access

import (
	"net/mail"
	"slices"
	"strings"

	"userdesk/models"
)

const (
	maxEmailLength = 254
	maxNameLength  = 100
)

func checkEmail(email string) (string, error) {
	email = models.EmailKey(email)
	if address, err := mail.ParseAddress(email); err != nil || address.Address != email || len(email) > maxEmailLength {
		return "", models.Invalid("email", "Enter an email address, such as ada@example.com.")
	}
	return email, nil
}

func checkName(field, name string) (string, error) {
	name = strings.Join(strings.Fields(name), " ")
	return name, checkLength(field, "The name", name, maxNameLength)
}

// checkLength is models.CheckText with the field called by its label.
func checkLength(field, label, text string, limit int) error {
	if err := models.CheckText(label, text, limit); err != nil {
		return models.Invalid(field, "%s", err)
	}
	return nil
}

func checkRole(role models.Role) error {
	if !slices.Contains(models.Roles, role) {
		return models.Invalid("role", "The role must be viewer, agent, manager or admin.")
	}
	return nil
}
