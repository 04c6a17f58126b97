package api

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// UserUpsert answers POST users.
func (a API) UserUpsert(c *fiber.Ctx) error {
	patch, err := fields.ParseRecord(c.Body())
	if err != nil {
		return err
	}
	if err := a.liftIfAsked(c, patch); err != nil {
		return err
	}
	results, err := a.Users.Write(c.UserContext(), handlers.Caller(c), patch)
	switch {
	case err != nil:
		return err
	case results[0].Err != nil:
		return results[0].Err
	case results[0].Outcome == directory.Created:
		return a.sendUser(a.created(c, "/users/"+results[0].User.Sub), results[0].User)
	default:
		return a.sendWritten(c, results[0].User)
	}
}

// UserUpdate answers PATCH users/{id}.
func (a API) UserUpdate(c *fiber.Ctx) error {
	patch, err := fields.ParseRecord(c.Body())
	if err != nil {
		return err
	}
	if _, err := a.findUser(c); err != nil {
		return err
	}
	if err := a.liftIfAsked(c, patch); err != nil {
		return err
	}
	u, err := a.Users.Update(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), patch)
	if err != nil {
		return err
	}
	return a.sendWritten(c, u)
}

// sendWritten audits the answer as a read, or a write that changes nothing would be a way to read unseen.
func (a API) sendWritten(c *fiber.Ctx, u *models.User) error {
	if key := wire.Key(c); key.Has(models.ScopeRead) {
		if err := a.Keys.RecordRead(c.UserContext(), key, 1); err != nil {
			return err
		}
	}
	return a.sendUser(c, u)
}

// liftIfAsked takes the people who are about to be written off the suppression list. Only a key that may erase can undo that.
func (a API) liftIfAsked(c *fiber.Ctx, patches ...*fields.Patch) error {
	if asked, err := wire.Flag(c, "lift_suppression"); err != nil || !asked {
		return err
	}
	if err := wire.Key(c).Require(models.ScopeErase); err != nil {
		return err
	}
	var all directory.Identifiers
	for _, patch := range patches {
		ids := directory.IdentifiersOf(patch.Values())
		all.Subs, all.ExternalIDs, all.Emails = append(all.Subs, ids.Subs...), append(all.ExternalIDs, ids.ExternalIDs...), append(all.Emails, ids.Emails...)
	}
	_, err := a.Privacy.Lift(c.UserContext(), handlers.Caller(c), all)
	return err
}
