// Package croct answers Croct's user export API.
package croct

import (
	"math"
	"net/http"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/app"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// API holds the handlers.
type API struct{ *app.App }

// Authenticate reads a token from X-Api-Key.
func (a API) Authenticate(c *fiber.Ctx) (*models.APIKey, error) {
	return a.Keys.CheckToken(c.UserContext(), c.Get("X-Api-Key"))
}

type problem struct {
	Title  string `json:"title"`
	Type   string `json:"type"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Details is the name under which Croct's own client looks for it.
	Details string `json:"details"`
}

// Fail writes an error as an RFC 7807 problem.
func Fail(c *fiber.Ctx, status int, failure *models.Error) error {
	return wire.SendAs(c, wire.ProblemJSON, problem{http.StatusText(status), "about:blank", status, failure.Message, failure.Message})
}

type page struct {
	Items []user `json:"items"`
	// NextCursor is real on every page that has users: clients stop at an empty page, and keep the cursor for tomorrow.
	NextCursor string `json:"nextCursor"`
}

// UserList answers GET /export/user.
func (a API) UserList(c *fiber.Ctx) error {
	size, err := wire.Range{Least: 1, Most: directory.MaxPageSize, Default: 100}.InQuery(c, "pageSize")
	if err != nil {
		return err
	}
	window, err := readWindow(c)
	if err != nil {
		return err
	}
	query := directory.Query{Filters: window, Sort: directory.Sort{Field: fields.UpdatedAt.Pointer}}
	found, err := a.Users.List(c.UserContext(), handlers.Caller(c), query, c.Query("cursor"), int(size))
	if err != nil {
		return err
	}
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), len(found.Users)); err != nil {
		return err
	}
	reply := page{NextCursor: found.Resume}
	for _, u := range found.Users {
		reply.Items = append(reply.Items, userOf(u))
	}
	return wire.Send(c, reply)
}

func readWindow(c *fiber.Ctx) ([]directory.Filter, error) {
	start, err := wire.Range{Most: math.MaxInt64}.InQuery(c, "start")
	if err != nil {
		return nil, err
	}
	end, err := wire.Range{Most: math.MaxInt64, Default: math.MaxInt64}.InQuery(c, "end")
	if err != nil {
		return nil, err
	}
	if end < start {
		return nil, models.Invalid("end", "end cannot be before start.")
	}
	bound := func(operator directory.Operator, milliseconds int64) directory.Filter {
		return directory.Filter{Field: fields.UpdatedAt.Pointer, Operator: operator, Values: []string{wire.Stamp(wire.FromMillis(milliseconds))}}
	}
	var window []directory.Filter
	if start > 0 {
		window = append(window, bound(directory.AtLeast, start))
	}
	if end < math.MaxInt64 {
		window = append(window, bound(directory.Below, end))
	}
	return window, nil
}

// UserShow answers GET /export/user/{userId}.
func (a API) UserShow(c *fiber.Ctx) error {
	u, err := wire.Unrestricted(a.Users.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.Param(c, "userId")))
	if err != nil {
		return err
	}
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), 1); err != nil {
		return err
	}
	return wire.Send(c, userOf(u))
}
