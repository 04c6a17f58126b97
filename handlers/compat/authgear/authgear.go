// Package authgear answers Authgear's user export API.
package authgear

import (
	"net/http"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers/wire"
	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/internal/export"
	"userdesk/models"
)

// API holds the handlers.
type API struct{ *app.App }

// Authenticate checks a Bearer JWT.
func (a API) Authenticate(c *fiber.Ctx) (*models.APIKey, error) {
	return a.Keys.CheckJWT(c.UserContext(), wire.Credentials(c, "Bearer"))
}

type apiError struct {
	Name    string `json:"name"`
	Reason  string `json:"reason"`
	Message string `json:"message"`
	Code    int    `json:"code"`
	Info    info   `json:"info,omitzero"`
}

type info struct {
	Causes     []cause  `json:"causes,omitempty"`
	FieldNames []string `json:"field_names,omitempty"`
	BucketName string   `json:"bucket_name,omitempty"`
}

var disabled = apiError{
	Name: "InternalError", Reason: "UserExportDisabled", Code: http.StatusInternalServerError,
	Message: "User export is turned off in this workspace's settings.",
}

func (e apiError) send(c *fiber.Ctx) error {
	return wire.Send(c.Status(e.Code), struct {
		Error apiError `json:"error"`
	}{e})
}

func invalid(reason, message string, details info) apiError {
	return apiError{Name: "Invalid", Reason: reason, Message: message, Code: http.StatusBadRequest, Info: details}
}

// Fail writes an error in Authgear's shape. Whatever is wrong with the credentials, it says only "Forbidden".
func Fail(c *fiber.Ctx, status int, failure *models.Error) error {
	name := strings.ReplaceAll(http.StatusText(status), " ", "")
	e := apiError{Name: name, Reason: name, Message: failure.Message, Code: status}
	switch {
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		return c.Status(http.StatusForbidden).Type("txt", "utf-8").SendString("Forbidden")
	case failure.Code == wire.CodeInvalidJSON:
		e.Reason = "InvalidJSON"
	case failure.Code == access.CodeQuota:
		e.Name, e.Reason, e.Info.BucketName = "TooManyRequest", "RateLimited", "UserExport"
	case failure.Code == export.CodeBusy:
		e.Name, e.Reason, e.Code = "TooManyRequest", "MaximumConcurrentJobLimitExceeded", http.StatusTooManyRequests
	case status == http.StatusBadRequest:
		e = invalid("ValidationFailed", failure.Message, info{Causes: []cause{causeOf(failure)}})
	case status == http.StatusNotFound && wire.Key(c) != nil:
		e.Reason = "TaskNotFound"
	case status == http.StatusRequestEntityTooLarge:
		e.Reason = "JSONTooLarge"
	case status == http.StatusInternalServerError:
		e.Name, e.Reason = "InternalError", "UnexpectedError"
	}
	return e.send(c)
}
