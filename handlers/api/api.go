// Package api answers /api/v1, Userdesk's own API.
package api

import (
	"cmp"
	"net/http"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/app"
	"userdesk/models"
)

// Prefix is where the API's paths begin.
const Prefix = "/api/v1"

// API holds the handlers.
type API struct{ *app.App }

// Authenticate reads a Bearer token.
func (a API) Authenticate(c *fiber.Ctx) (*models.APIKey, error) {
	return a.Keys.CheckToken(c.UserContext(), wire.Credentials(c, "Bearer"))
}

// fault is what went wrong with a request, or with one row of a batch.
type fault struct {
	Detail string `json:"detail"`
	Code   string `json:"code"`
	// Field is a JSON pointer into the body, or the name of a parameter.
	Field      string   `json:"field,omitempty"`
	Candidates []string `json:"candidates,omitempty"`
}

func faultOf(failure *models.Error) fault {
	return fault{failure.Message, cmp.Or(failure.Code, string(failure.Kind)), failure.Field, failure.Candidates}
}

type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	fault
	RequestID string `json:"request_id"`
}

// Fail writes an error as an RFC 9457 problem.
func Fail(c *fiber.Ctx, status int, failure *models.Error) error {
	if status == http.StatusUnauthorized {
		c.Set(fiber.HeaderWWWAuthenticate, "Bearer")
	}
	return wire.SendAs(c, wire.ProblemJSON, problem{"about:blank", http.StatusText(status), status, faultOf(failure), handlers.RequestID(c)})
}

// created starts the answer for a new thing, at that path under the prefix.
func (a API) created(c *fiber.Ctx, path string) *fiber.Ctx {
	c.Location(a.Config.BaseURL + Prefix + path)
	return c.Status(http.StatusCreated)
}

// noContent answers a call that has nothing to tell but how it ended.
func noContent(c *fiber.Ctx, err error) error {
	if err != nil {
		return err
	}
	return c.SendStatus(http.StatusNoContent)
}

// pointedAt returns err with its field renamed, where a service calls the field otherwise than the body does.
func pointedAt(err error, rename func(field string) string) error {
	failure := *models.AsError(err)
	if failure.Field == "" {
		return err
	}
	failure.Field = rename(failure.Field)
	return &failure
}
