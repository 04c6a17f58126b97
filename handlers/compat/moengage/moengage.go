// Package moengage answers MoEngage's Get User API.
package moengage

import (
	"encoding/base64"
	"net/http"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/app"
	"userdesk/models"
)

// BodyLimit is the largest request.
const BodyLimit = 128 << 10

// The types of error that the status alone does not tell.
const (
	missingAttribute = "MissingAttributeError"
	limitBreached    = "LimitBreached"
	paramsRequired   = "ParamsRequired"
)

var errorTypes = map[int]string{
	http.StatusBadRequest:            "Malformed JSON",
	http.StatusUnauthorized:          "Authentication required",
	http.StatusConflict:              "Authentication Mismatch",
	http.StatusRequestEntityTooLarge: "PayloadTooLarge",
	http.StatusUnsupportedMediaType:  "MediaTypeError",
	http.StatusTooManyRequests:       "RateLimitError",
}

// API holds the handlers.
type API struct{ *app.App }

// Authenticate reads the workspace's key and a token from Basic credentials.
func (a API) Authenticate(c *fiber.Ctx) (*models.APIKey, error) {
	// What does not decode is no key's token either.
	pair, _ := base64.RawStdEncoding.DecodeString(strings.TrimRight(wire.Credentials(c, "Basic"), "="))
	workspace, token, _ := strings.Cut(string(pair), ":")
	return a.Keys.CheckTokenOf(c.UserContext(), workspace, token)
}

type failed struct {
	Status string `json:"status"`
	Error  cause  `json:"error"`
}

type cause struct {
	Type      string `json:"type"`
	Message   string `json:"message"`
	Attribute string `json:"attribute,omitempty"`
	RequestID string `json:"request_id"`
}

// Fail writes an error in MoEngage's shape.
func Fail(c *fiber.Ctx, status int, failure *models.Error) error {
	errorType, documented := errorTypes[status]
	switch {
	case failure.Code == missingAttribute || failure.Code == limitBreached || failure.Code == paramsRequired:
		errorType = failure.Code
	case !documented:
		errorType = http.StatusText(status)
	case status == http.StatusUnauthorized:
		c.Set(fiber.HeaderWWWAuthenticate, `Basic realm="Userdesk"`)
	}
	attribute := failure.Field[strings.LastIndexByte(failure.Field, '/')+1:]
	return wire.Send(c.Status(status), failed{"fail", cause{errorType, failure.Message, attribute, handlers.RequestID(c)}})
}
