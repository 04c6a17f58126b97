package api

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/fields"
	"userdesk/models"
)

// ProfileShow answers GET users/{id}/profiles/{appId}.
func (a API) ProfileShow(c *fiber.Ctx) error {
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	return sendProfile(c, u)
}

// ProfileReplace answers PUT users/{id}/profiles/{appId}, whose body is the profile.
func (a API) ProfileReplace(c *fiber.Ctx) error {
	if string(bytes.TrimSpace(c.Body())) == "null" {
		return models.Invalid("", "A profile cannot be null. Use DELETE to remove it.")
	}
	u, err := a.setProfile(c, c.Body())
	if err != nil {
		return err
	}
	return sendProfile(c, u)
}

// ProfileDelete answers DELETE users/{id}/profiles/{appId}, whether or not the user has that profile.
func (a API) ProfileDelete(c *fiber.Ctx) error {
	_, err := a.setProfile(c, []byte("null"))
	return noContent(c, err)
}

func (a API) setProfile(c *fiber.Ctx, profile []byte) (*models.User, error) {
	patch := &fields.Patch{}
	if err := patch.SetJSON(fields.Profiles.Member(handlers.Param(c, "appId")), profile); err != nil {
		return nil, err
	}
	return a.Users.Update(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), patch)
}

func sendProfile(c *fiber.Ctx, u *models.User) error {
	profile := fields.MemberOf(u.Profiles, handlers.Param(c, "appId"))
	if profile == "" {
		return models.NotFound("profile")
	}
	return wire.Send(c, jsontext.Value(profile))
}
