// Package openreplay answers OpenReplay's public users and jobs API.
package openreplay

import (
	"cmp"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/app"
	"userdesk/internal/fields"
	"userdesk/models"
)

var (
	pageSizes   = wire.Range{Least: 1, Most: 200, Default: 50}
	pageNumbers = wire.Range{Least: 1, Most: wire.MaxPage, Default: 1}
	// timestamps begin with the year 2000.
	timestamps = wire.Range{Least: 946_684_800_000, Most: math.MaxInt64}
)

// API holds the handlers.
type API struct{ *app.App }

// Authenticate reads a Bearer token, which must belong to the project in the path.
func (a API) Authenticate(c *fiber.Ctx) (*models.APIKey, error) {
	return a.Keys.CheckTokenOf(c.UserContext(), handlers.Param(c, "projectKey"), wire.Credentials(c, "Bearer"))
}

type failed struct {
	Error string `json:"error"`
	// Candidates are the subs of the users who share an email.
	Candidates []string `json:"candidates,omitempty"`
}

// Fail writes an error in OpenReplay's shape. A 401 has no body.
func Fail(c *fiber.Ctx, status int, failure *models.Error) error {
	if status == http.StatusUnauthorized {
		return nil
	}
	return wire.Send(c, failed{failure.Message, failure.Candidates})
}

func sendData[T any](c *fiber.Ctx, data T) error {
	return wire.Send(c, struct {
		Data T `json:"data"`
	}{data})
}

func userID(c *fiber.Ctx) (string, error) {
	id := handlers.Param(c, "userId")
	if strings.TrimSpace(id) == "" {
		return "", models.Invalid("userId", "userId must have 1 to %d characters.", fields.MaxIDLength)
	}
	return id, models.CheckText("userId", id, fields.MaxIDLength)
}

// paging is what the bodies of both searches share.
type paging struct {
	StartTimestamp *int64 `json:"startTimestamp"`
	EndTimestamp   *int64 `json:"endTimestamp"`
	Limit          *int64 `json:"limit"`
	Page           *int64 `json:"page"`
	SortOrder      string `json:"sortOrder"`
}

// stretch is paging once checked. A side of the window that was left out is the zero time.
type stretch struct {
	from, until   time.Time
	offset, limit int
	ascending     bool
}

func (p paging) check() (stretch, error) {
	start, startErr := timestamps.Of("startTimestamp", p.StartTimestamp)
	end, endErr := timestamps.Of("endTimestamp", p.EndTimestamp)
	limit, limitErr := pageSizes.Of("limit", p.Limit)
	page, pageErr := pageNumbers.Of("page", p.Page)
	order := strings.ToLower(p.SortOrder)
	switch err := cmp.Or(startErr, endErr, limitErr, pageErr); {
	case err != nil:
		return stretch{}, err
	case end != 0 && end <= start:
		return stretch{}, models.Invalid("endTimestamp", "endTimestamp must be after startTimestamp.")
	case order != "" && order != "asc" && order != "desc":
		return stretch{}, models.Invalid("sortOrder", "sortOrder must be asc or desc.")
	}
	checked := stretch{offset: int((page - 1) * limit), limit: int(limit), ascending: order == "asc"}
	if start != 0 {
		checked.from = wire.FromMillis(start)
	}
	if end != 0 {
		checked.until = endOfMillisecond(end)
	}
	return checked, nil
}

// endOfMillisecond is the last stored time that this API shows as those milliseconds.
func endOfMillisecond(milliseconds int64) time.Time {
	return wire.FromMillis(milliseconds).Add(time.Millisecond - time.Microsecond)
}

// millis is 0 for a time that is not set.
func millis(at time.Time) int64 {
	if at.IsZero() {
		return 0
	}
	return at.UnixMilli()
}
