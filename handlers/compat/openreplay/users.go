package openreplay

import (
	"cmp"
	"slices"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/models"
)

type search struct {
	paging
	Filters []filter `json:"filters"`
	Query   string   `json:"query"`
	SortBy  string   `json:"sortBy"`
	Columns []string `json:"columns"`
}

type userPage struct {
	Total int64       `json:"total"`
	Users []wire.Flat `json:"users"`
}

// UserSearch answers POST users.
func (a API) UserSearch(c *fiber.Ctx) error {
	var asked search
	if err := wire.Decode(wire.OptionalBody(c), &asked); err != nil {
		return err
	}
	asked.Query = cmp.Or(c.Query("q"), asked.Query)
	query, part, err := asked.translate()
	if err != nil {
		return err
	}
	users, total, err := a.Users.ListAt(c.UserContext(), handlers.Caller(c), query, int64(part.offset), part.limit)
	if err != nil {
		return err
	}
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), len(users)); err != nil {
		return err
	}
	reply := userPage{Total: total}
	shown := slices.Compact(slices.Sorted(slices.Values(slices.Concat(baseColumns, asked.Columns))))
	for _, u := range users {
		reply.Users = append(reply.Users, rowOf(u, shown))
	}
	return sendData(c, reply)
}

func (s search) translate() (query directory.Query, part stretch, err error) {
	if part, err = s.check(); err != nil {
		return query, part, err
	}
	sortBy := cmp.Or(s.SortBy, "$user_id")
	for _, name := range append([]string{sortBy}, s.Columns...) {
		if columns[name] == "" {
			return query, part, models.Invalid("columns", "There is no user column %q.", name)
		}
	}
	query = directory.Query{
		Substring: s.Query, ActiveFrom: part.from, ActiveUntil: part.until,
		Sort: directory.Sort{Field: columns[sortBy], Descending: !part.ascending},
	}
	for _, f := range s.Filters {
		translated, err := f.translate()
		if err != nil {
			return query, part, err
		}
		query.Filters = append(query.Filters, translated)
	}
	return query, part, nil
}

type wholeUser struct {
	DistinctIDs []string  `json:"distinct_ids"`
	Columns     wire.Flat `json:",embed"`
}

// UserShow answers GET users/{userId}.
func (a API) UserShow(c *fiber.Ctx) error {
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	return sendData(c, wholeUser{u.DistinctIDs, rowOf(u, allColumns)})
}

// readUser finds and audits the user in the path. $user_id is the external id, so that comes before the sub.
func (a API) readUser(c *fiber.Ctx) (*models.User, error) {
	id, err := userID(c)
	if err != nil {
		return nil, err
	}
	users, err := a.Users.Lookup(c.UserContext(), handlers.Caller(c).Workspace, directory.Identifiers{Subs: []string{id}, ExternalIDs: []string{id}})
	if err != nil {
		return nil, err
	}
	best := max(0, slices.IndexFunc(users, func(u *models.User) bool { return u.ExternalID == id }))
	if len(users) == 0 || users[best].Restricted() {
		return nil, models.NotFound("user")
	}
	return users[best], a.Keys.RecordRead(c.UserContext(), wire.Key(c), 1)
}

type sessionPage struct {
	Total    int64     `json:"total"`
	Sessions []session `json:"sessions"`
}

type session struct {
	ID     string `json:"sessionId"`
	Events int64  `json:"eventsCount"`
	Start  int64  `json:"startTs"`
	End    int64  `json:"endTs"`
}

// SessionSearch answers POST users/{userId}/sessions.
func (a API) SessionSearch(c *fiber.Ctx) error {
	var asked paging
	if err := wire.Decode(wire.OptionalBody(c), &asked); err != nil {
		return err
	}
	if asked.StartTimestamp == nil || asked.EndTimestamp == nil {
		return models.Invalid("startTimestamp", "startTimestamp and endTimestamp are required.")
	}
	part, err := asked.check()
	if err != nil {
		return err
	}
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	visits, total, err := a.Users.Visits(c.UserContext(), handlers.Caller(c).Workspace, u, directory.VisitQuery{
		From: part.from, Until: part.until, OldestFirst: part.ascending, Offset: part.offset, Limit: part.limit,
	})
	if err != nil {
		return err
	}
	reply := sessionPage{Total: total}
	for _, visit := range visits {
		reply.Sessions = append(reply.Sessions, session{visit.ID, visit.EventCount, millis(visit.StartedAt), millis(visit.EndedAt)})
	}
	return sendData(c, reply)
}
