// Package zephr answers Zephr's user export and grants APIs.
package zephr

import (
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers/wire"
	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/models"
)

// API holds the handlers.
type API struct{ *app.App }

// Authenticate checks the request's signature.
func (a API) Authenticate(c *fiber.Ctx) (*models.APIKey, error) {
	current, legacy := wire.Credentials(c, "ZEPHR-HMAC-SHA256"), wire.Credentials(c, "BLAIZE-HMAC-SHA256")
	parts := strings.Split(current+legacy, ":")
	last := len(parts) - 1
	if last < 3 || parts[2] == "" {
		return nil, models.Errorf(models.KindUnauthorized, "The Authorization header must be ZEPHR-HMAC-SHA256 access:timestamp:nonce:hash.")
	}
	uri := c.Request().URI()
	return a.Keys.CheckSignature(c.UserContext(), access.Signature{
		AccessKey: parts[0], Timestamp: parts[1], Nonce: strings.Join(parts[2:last], ":"), Hash: parts[last], Legacy: legacy != "",
		Method: c.Method(), Path: string(uri.PathOriginal()), Query: string(uri.QueryString()), Body: c.Body(),
	})
}

type message struct {
	Message string `json:"message"`
}

// Fail writes an error in Zephr's shape.
func Fail(c *fiber.Ctx, _ int, failure *models.Error) error {
	return wire.Send(c, message{failure.Message})
}

var timeLayouts = []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05", time.DateTime, time.DateOnly}

// parseTime reads the forms that Zephr's pages and clients use. A time with no zone is UTC, and empty text is no time.
func parseTime(field, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if strings.Contains(text, "T") {
		text = strings.ReplaceAll(text, " ", "+") // A zone's plus that was not escaped in a query.
	}
	for _, layout := range timeLayouts {
		if at, err := time.Parse(layout, text); err == nil {
			return at, nil
		}
	}
	return time.Time{}, models.Invalid(field, "%s must be a time such as 2026-03-05T09:30:00Z.", field)
}
