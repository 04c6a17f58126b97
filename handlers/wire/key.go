// Package wire holds what our API and the vendors' APIs share: admitting a key, reading parameters, and JSON.
package wire

import (
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Authenticator finds the key that a request carries, by one API's scheme.
type Authenticator func(*fiber.Ctx) (*models.APIKey, error)

type admittedKey struct{}

// Guard admits a request whose key has any of the scopes.
func Guard(authenticate Authenticator, anyOf ...models.Scope) fiber.Handler {
	return func(c *fiber.Ctx) error {
		key, err := authenticate(c)
		if err != nil {
			return err
		}
		c.Locals(admittedKey{}, key)
		handlers.SetCaller(c, key.Caller())
		return key.Require(anyOf...)
	}
}

// Key is the key that the route's guard found, or nil.
func Key(c *fiber.Ctx) *models.APIKey {
	key, _ := c.Locals(admittedKey{}).(*models.APIKey)
	return key
}

// Credentials returns what follows the scheme in the Authorization header, or "" if it has another scheme.
func Credentials(c *fiber.Ctx, scheme string) string {
	given, credentials, _ := strings.Cut(c.Get(fiber.HeaderAuthorization), " ")
	if !strings.EqualFold(given, scheme) {
		return ""
	}
	return strings.TrimSpace(credentials)
}

// Unrestricted hides a user under an Article 18 restriction, as the vendors' APIs have no way to tell of one.
func Unrestricted(user *models.User, err error) (*models.User, error) {
	if err == nil && user.Restricted() {
		return nil, models.NotFound("user")
	}
	return user, err
}

// ExportsSecrets reports whether the key's export of those columns has TOTP secrets in clear, which limits who may download it.
func ExportsSecrets(c *fiber.Ctx, columns []models.ExportColumn) bool {
	return Key(c).Has(models.ScopeSecrets) && (len(columns) == 0 || slices.ContainsFunc(columns, func(column models.ExportColumn) bool {
		selector, err := fields.Select(column.Pointer)
		return err == nil && selector.Needs.Has(fields.TOTPs)
	}))
}
