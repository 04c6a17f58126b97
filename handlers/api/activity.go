package api

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

type visit struct {
	ID         wire.Scalar `json:"id"`
	Start      string      `json:"start"`
	End        string      `json:"end"`
	EventCount int64       `json:"event_count"`
}

func visitOf(v models.Visit) visit {
	return visit{wire.Scalar(v.ID), wire.Stamp(v.StartedAt), wire.Stamp(v.EndedAt), v.EventCount}
}

// ActivityList answers GET users/{id}/activity, newest first.
func (a API) ActivityList(c *fiber.Ctx) error {
	limit, from, err := a.readPaging(c)
	if err != nil {
		return err
	}
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	q := directory.VisitQuery{Offset: int(from.Ties), Limit: limit + 1}
	if from.Ties > 0 {
		q.Until = time.UnixMicro(from.Key)
	}
	visits, _, err := a.Users.Visits(c.UserContext(), handlers.Caller(c).Workspace, u, q)
	if err != nil {
		return err
	}
	page := listOf(visits[:min(limit, len(visits))], visitOf)
	if len(visits) > limit {
		// By the last start and not by an offset, so that new visits do not shift the pages.
		for _, v := range visits[:limit] {
			if start := v.StartedAt.UnixMicro(); start != from.Key {
				from = place{Key: start}
			}
			from.Ties++
		}
		page.NextCursor = a.cursorAt(c, from)
	}
	return wire.Send(c, page)
}

// ActivityAdd answers POST users/{id}/activity, for one visit or a list, in kind.
func (a API) ActivityAdd(c *fiber.Ctx) error {
	rows, isList, err := unwrap(c.Body(), "visits", "items")
	if err != nil {
		return err
	}
	if !isList {
		rows = append(rows, c.Body())
	}
	inBody := func(field string) string {
		if isList {
			return field
		}
		return strings.TrimPrefix(field, "/0")
	}
	visits := make([]models.Visit, len(rows))
	for i, row := range rows {
		if visits[i], err = readVisit(row); err != nil {
			return pointedAt(err, func(field string) string { return inBody(fmt.Sprintf("/%d%s", i, field)) })
		}
	}
	if err := a.Users.AddVisits(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), visits); err != nil {
		return pointedAt(err, inBody)
	}
	if !isList {
		return wire.Send(c.Status(http.StatusCreated), visitOf(visits[0]))
	}
	return wire.Send(c.Status(http.StatusCreated), listOf(visits, visitOf))
}

func readVisit(row []byte) (models.Visit, error) {
	var sent visit
	if err := wire.DecodeStrictly(row, &sent); err != nil {
		return models.Visit{}, err
	}
	start, startErr := fields.ParseTime("/start", sent.Start)
	end, endErr := fields.ParseTime("/end", cmp.Or(sent.End, sent.Start))
	return models.Visit{ID: cmp.Or(string(sent.ID), uuid.NewString()), StartedAt: start, EndedAt: end, EventCount: sent.EventCount}, cmp.Or(startErr, endErr)
}
