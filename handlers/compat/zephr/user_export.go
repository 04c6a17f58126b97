package zephr

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

var standardAttributes = map[string]*fields.Field{
	"first_name":   fields.Lookup("/given_name"),
	"surname":      fields.Lookup("/family_name"),
	"name":         fields.Name,
	"phone_number": fields.Lookup("/phone_number"),
	"birthdate":    fields.Lookup("/birthdate"),
	"gender":       fields.Lookup("/gender"),
}

var dateBounds = []struct {
	parameter string
	field     *fields.Field
	operator  directory.Operator
}{
	{"since", fields.UpdatedAt, directory.Above},
	{"registeredSince", fields.CreatedAt, directory.Above},
	{"registeredBefore", fields.CreatedAt, directory.Below},
}

type exportRequest struct {
	query              directory.Query
	attributes, grants bool
	appIDs             []string
	size, page         int64
}

type exportPage struct {
	Results []result `json:"results"`
	Meta    meta     `json:"meta"`
	Links   links    `json:"links"`
}

type result struct {
	Sequence int64                   `json:"seq-no"`
	User     user                    `json:"user"`
	Grants   *results[exportedGrant] `json:"grants,omitzero"`
}

type user struct {
	UserID      string      `json:"user_id"`
	Identifiers identifiers `json:"identifiers"`
	Registered  time.Time   `json:"registered"`
	// These are nil, and so left out, unless they were asked for.
	Attributes wire.Flat                 `json:"attributes,omitzero"`
	Profiles   map[string]jsontext.Value `json:"extended_profiles,omitzero"`
}

type identifiers struct {
	EmailAddress string `json:"email_address,omitempty"`
}

type meta struct {
	Count     int64 `json:"count"`
	PerPage   int64 `json:"rpp"`
	Paginated bool  `json:"paginated"`
}

type links struct {
	First    link `json:"first"`
	Last     link `json:"last"`
	Previous link `json:"previous,omitzero"`
	Next     link `json:"next,omitzero"`
}

type link struct {
	URL  string `json:"url"`
	Page int64  `json:"page"`
}

// UserExport answers GET /v3/user-export.
func (a API) UserExport(c *fiber.Ctx) error {
	asked, err := readExportRequest(c)
	if err != nil {
		return err
	}
	offset := (asked.page - 1) * asked.size
	users, total, err := a.Users.ListAt(c.UserContext(), handlers.Caller(c), asked.query, offset, int(asked.size))
	if err != nil {
		return err
	}
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), len(users)); err != nil {
		return err
	}
	reply := exportPage{Meta: meta{total, asked.size, true}, Links: a.links(c, asked.page, max(1, (total+asked.size-1)/asked.size))}
	now := a.Now()
	for i, u := range users {
		reply.Results = append(reply.Results, asked.resultOf(offset+int64(i)+1, u, now))
	}
	return wire.Send(c, reply)
}

func readExportRequest(c *fiber.Ctx) (asked exportRequest, err error) {
	var restrictive bool
	var failures [5]error
	asked.attributes, failures[0] = wire.Flag(c, "attributes")
	asked.grants, failures[1] = wire.Flag(c, "grants")
	restrictive, failures[2] = wire.Flag(c, "appIdsRestrictive")
	asked.size, failures[3] = wire.Range{Least: 1, Most: directory.MaxPageSize, Default: 500}.InQuery(c, "rpp")
	asked.page, failures[4] = wire.Range{Least: 1, Most: wire.MaxPage, Default: 1}.InQuery(c, "page")
	if err := cmp.Or(failures[:]...); err != nil {
		return asked, err
	}
	for appID := range strings.SplitSeq(strings.Join(handlers.Query(c).Values["appIds"], ","), ",") {
		if appID = strings.TrimSpace(appID); appID != "" {
			asked.appIDs = append(asked.appIDs, appID)
		}
	}
	asked.query.Sort.Field = fields.CreatedAt.Pointer
	if restrictive || !asked.attributes {
		asked.query.AnyProfile = asked.appIDs
	}
	for _, bound := range dateBounds {
		if c.Query(bound.parameter) == "" {
			continue
		}
		at, err := parseTime(bound.parameter, c.Query(bound.parameter))
		if err != nil {
			return asked, err
		}
		asked.query.Filters = append(asked.query.Filters, directory.Filter{Field: bound.field.Pointer, Operator: bound.operator, Values: []string{wire.Stamp(at)}})
	}
	return asked, nil
}

func (r exportRequest) resultOf(sequence int64, u *models.User, now time.Time) result {
	row := result{Sequence: sequence, User: user{UserID: u.Sub, Identifiers: identifiers{u.Email}, Registered: u.CreatedAt}}
	if r.attributes {
		row.User.Attributes = wire.Flatten(u, standardAttributes)
	}
	if r.appIDs != nil {
		row.User.Profiles = map[string]jsontext.Value{}
		for appID, profile := range fields.Members(u.Profiles) {
			if slices.Contains(r.appIDs, appID) {
				row.User.Profiles[appID] = jsontext.Value(profile)
			}
		}
	}
	if r.grants {
		row.Grants = &results[exportedGrant]{}
		for _, g := range u.Grants {
			row.Grants.Results = append(row.Grants.Results, exportedGrant{g.ID, termsOf(u.Sub, &g, now), grantTime(g.CreatedAt)})
		}
	}
	return row
}

func (a API) links(c *fiber.Ctx, page, last int64) links {
	query := handlers.Query(c).Values
	to := func(page int64) link {
		query.Set("page", strconv.FormatInt(page, 10))
		return link{a.Config.BaseURL + c.Route().Path + "?" + query.Encode(), page}
	}
	all := links{First: to(1), Last: to(last)}
	if page > 1 {
		all.Previous = to(min(page-1, last))
	}
	if page < last {
		all.Next = to(page + 1)
	}
	return all
}
