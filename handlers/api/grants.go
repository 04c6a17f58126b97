package api

import (
	"net/http"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/fields"
	"userdesk/models"
)

// GrantList answers GET users/{id}/grants, on one page.
func (a API) GrantList(c *fiber.Ctx) error {
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	return wire.Send(c, listOf(u.Grants, a.grantOf))
}

// GrantCreate answers POST users/{id}/grants.
func (a API) GrantCreate(c *fiber.Ctx) error {
	grant, err := fields.ParseGrant(c.Body())
	if err != nil {
		return err
	}
	stored, err := a.Users.AddGrant(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), grant)
	if err != nil {
		return err
	}
	return wire.Send(c.Status(http.StatusCreated), a.grantOf(*stored))
}

// GrantRevoke answers DELETE users/{id}/grants/{grantId}.
func (a API) GrantRevoke(c *fiber.Ctx) error {
	return noContent(c, a.Users.RevokeGrant(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), handlers.Param(c, "grantId")))
}

func (a API) grantOf(grant models.Grant) jsontext.Value {
	return fields.AppendGrant(nil, &grant, a.Now())
}
