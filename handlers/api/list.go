package api

import (
	"bytes"
	"encoding/binary"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

const cursorPurpose = "api cursor"

var pageSizes = wire.Range{Least: 1, Most: directory.MaxPageSize, Default: 100}

type list[T any] struct {
	Items []T `json:"items"`
	// NextCursor is null on the last page.
	NextCursor *string `json:"next_cursor"`
}

func listOf[From, To any](rows []From, convert func(From) To) list[To] {
	items := make([]To, len(rows))
	for i, row := range rows {
		items[i] = convert(row)
	}
	return list[To]{Items: items}
}

// place is where a listing other than that of users goes on. The zero value is its start.
type place struct {
	Workspace int64
	// Key is the last id or time given out, and Ties how many rows with that key were.
	Key, Ties int64
}

// readPaging returns the limit and the place that the request asks for.
func (a API) readPaging(c *fiber.Ctx) (limit int, from place, err error) {
	size, err := pageSizes.InQuery(c, "limit")
	if err != nil || c.Query("cursor") == "" {
		return int(size), from, err
	}
	plain, err := a.Keyring.OpenToken(cursorPurpose, c.Query("cursor"))
	packed, ours := bytes.CutPrefix(plain, []byte(c.Route().Path+"?"))
	if err == nil {
		_, err = binary.Decode(packed, binary.BigEndian, &from)
	}
	if err != nil || !ours || from.Workspace != handlers.Caller(c).Workspace.ID {
		return 0, from, models.BadCursor()
	}
	return int(size), from, nil
}

func (a API) cursorAt(c *fiber.Ctx, at place) *string {
	at.Workspace = handlers.Caller(c).Workspace.ID
	plain, _ := binary.Append([]byte(c.Route().Path+"?"), binary.BigEndian, at) // Fixed-size numbers cannot fail.
	return new(a.Keyring.SealToken(cursorPurpose, plain))
}

// sendNewestFirst answers a listing whose rows are fetched by falling id, from before an id that is 0 at the start.
func sendNewestFirst[Row, Item any](a API, c *fiber.Ctx, fetch func(before int64, limit int) ([]Row, error), id func(Row) int64, convert func(Row) Item) error {
	limit, from, err := a.readPaging(c)
	if err != nil {
		return err
	}
	rows, err := fetch(from.Key, limit+1)
	if err != nil {
		return err
	}
	page := listOf(rows[:min(limit, len(rows))], convert)
	if len(rows) > limit {
		page.NextCursor = a.cursorAt(c, place{Key: id(rows[limit-1])})
	}
	return wire.Send(c, page)
}

// unwrap returns the rows of a body that is a list, bare or under one of names.
// A row that is JSON but has bad text or a repeated key is left for its own parser to refuse. Any other body gives no rows and false.
func unwrap(body []byte, names ...string) (rows []jsontext.Value, isList bool, err error) {
	if !jsontext.Value(body).IsValid(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)) {
		return nil, false, wire.Decode(body, new(jsontext.Value))
	}
	whole := models.JSON(bytes.TrimSpace(body))
	array := whole
	for _, name := range names {
		if member := fields.MemberOf(whole, name); member != "" {
			array = member
		}
	}
	for row := range fields.Elements(array) {
		if rows = append(rows, jsontext.Value(row)); len(rows) > directory.MaxBatch {
			return nil, true, models.Errorf(models.KindTooLarge, "The list is longer than the limit of 1,000 items.")
		}
	}
	return rows, array[0] == '[', nil
}
