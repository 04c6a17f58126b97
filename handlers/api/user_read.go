package api

import (
	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// UserList answers GET users.
func (a API) UserList(c *fiber.Ctx) error {
	limit, err := pageSizes.InQuery(c, "limit")
	if err != nil {
		return err
	}
	return a.sendUsers(c, directory.Query{Text: c.Query("q"), Sort: sortOf(c.Query("sort"))}, c.Query("cursor"), limit)
}

// UserSearch answers POST users/search.
func (a API) UserSearch(c *fiber.Ctx) error {
	var asked struct {
		query
		Query  textOr[query] `json:"query"`
		Limit  *int64        `json:"limit"`
		Cursor string        `json:"cursor"`
	}
	if err := wire.DecodeStrictly(wire.OptionalBody(c), &asked); err != nil {
		return err
	}
	limit, err := pageSizes.InQuery(c, "limit")
	if asked.Limit != nil {
		limit, err = pageSizes.Of("/limit", asked.Limit)
	}
	if err != nil {
		return err
	}
	q, err := asked.translate(asked.Query)
	if err != nil {
		return err
	}
	return a.sendUsers(c, q, c.Query("cursor", asked.Cursor), limit)
}

func (a API) sendUsers(c *fiber.Ctx, q directory.Query, cursor string, limit int64) error {
	found, err := a.Users.List(c.UserContext(), handlers.Caller(c), q, cursor, int(limit))
	if err != nil {
		return err
	}
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), len(found.Users)); err != nil {
		return err
	}
	// Records are appended as they are, since an encoder would parse each one again.
	body := []byte(`{"items":[`)
	for i, u := range found.Users {
		if i > 0 {
			body = append(body, ',')
		}
		if body, err = a.appendRecord(c, body, u); err != nil {
			return err
		}
	}
	next := jsontext.Value("null")
	if found.Next != "" {
		next = wire.Quoted(found.Next)
	}
	return c.Type("json").Send(append(append(append(body, `],"next_cursor":`...), next...), '}'))
}

// UserShow answers GET users/{id}.
func (a API) UserShow(c *fiber.Ctx) error {
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	return a.sendUser(c, u)
}

func (a API) findUser(c *fiber.Ctx) (*models.User, error) {
	return a.Users.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.Param(c, "id"))
}

// readUser is findUser for an answer that tells of the user, which is audited.
func (a API) readUser(c *fiber.Ctx) (*models.User, error) {
	u, err := a.findUser(c)
	if err != nil {
		return nil, err
	}
	return u, a.Keys.RecordRead(c.UserContext(), wire.Key(c), 1)
}

func (a API) sendUser(c *fiber.Ctx, u *models.User) error {
	record, err := a.appendRecord(c, nil, u)
	if err != nil {
		return err
	}
	return c.Type("json").Send(record)
}

// appendRecord appends as much of the user as the key may see. One that only writes learns the sub and no more.
func (a API) appendRecord(c *fiber.Ctx, buf []byte, u *models.User) (_ []byte, err error) {
	switch key := wire.Key(c); {
	case !key.Has(models.ScopeRead):
		return append(fields.AppendQuoted(append(buf, `{"sub":`...), u.Sub), '}'), nil
	case key.Has(models.ScopeSecrets):
		if u, err = a.Users.WithSecrets(u); err != nil {
			return nil, err
		}
	}
	return fields.AppendRecord(buf, u, a.Now()), nil
}
