package moengage

import (
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/models"
)

const maxIdentifiers = 20

var identifierTypes = []string{"customer_id", "id", "moengage_id"}

type identifier struct {
	Type  string      `json:"identifier_type"`
	Value wire.Scalar `json:"identifier"`
}

func (id identifier) names(u *models.User) bool {
	if id.Type == "customer_id" {
		return u.ExternalID == string(id.Value)
	}
	return strings.EqualFold(u.Sub, string(id.Value))
}

type request struct {
	Identifiers []identifier `json:"identifiers"`
	Fields      []string     `json:"user_fields_to_export"`
}

type exported struct {
	Status string `json:"status"`
	Type   string `json:"type"`
	Data   found  `json:"data"`
}

type found struct {
	NotFound []identifier `json:"users_not_found"`
	Users    []user       `json:"users"`
}

type user struct {
	Attributes wire.Flat `json:"user_attributes"`
}

// UserExport answers POST /v1/customers/export.
func (a API) UserExport(c *fiber.Ctx) error {
	workspace := handlers.Caller(c).Workspace
	mediaType, _, _ := mime.ParseMediaType(c.Get(fiber.HeaderContentType))
	switch appID := c.Query("app_id"); {
	case appID == "":
		return models.Invalid("app_id", "app_id is required in the query.").WithCode(paramsRequired)
	case appID != workspace.Key:
		return models.Errorf(models.KindConflict, "app_id is not the user name of the credentials.")
	case mediaType != fiber.MIMEApplicationJSON:
		return Fail(c, http.StatusUnsupportedMediaType, models.Invalid("", "Content-Type must be application/json."))
	}
	asked, err := readRequest(c.Body())
	if err != nil {
		return err
	}
	if err := a.spend(c, len(asked.Identifiers)); err != nil {
		return err
	}
	users, err := a.Users.Lookup(c.UserContext(), workspace, asked.lookup())
	if err != nil {
		return err
	}
	answer := asked.answer(slices.DeleteFunc(users, (*models.User).Restricted))
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), len(answer.Users)); err != nil {
		return err
	}
	return wire.Send(c, exported{"success", "export_users", answer})
}

// readRequest takes each key from the root, as the vendor's page has it, or from "data", as their clients send it.
func readRequest(body []byte) (request, error) {
	var sent struct {
		request
		Data request `json:"data"`
	}
	if err := wire.Decode(body, &sent); err != nil {
		return request{}, err
	}
	if len(sent.Identifiers) == 0 {
		sent.Identifiers = sent.Data.Identifiers
	}
	if len(sent.Fields) == 0 {
		sent.Fields = sent.Data.Fields
	}
	return sent.request, sent.check()
}

func (r request) check() error {
	if len(r.Identifiers) == 0 {
		return models.Invalid("identifiers", "identifiers must list at least one user.").WithCode(missingAttribute)
	}
	if len(r.Identifiers) > maxIdentifiers {
		return models.Invalid("identifiers", "A request can ask for at most %d users.", maxIdentifiers).WithCode(limitBreached)
	}
	for _, id := range r.Identifiers {
		switch {
		case !slices.Contains(identifierTypes, id.Type):
			return models.Invalid("identifier_type", "identifier_type must be customer_id, id or moengage_id.").WithCode(missingAttribute)
		case id.Value == "":
			return models.Invalid("identifier", "Each entry of identifiers needs an identifier.").WithCode(missingAttribute)
		case !models.Storable(string(id.Value)):
			return models.Invalid("identifier", "An identifier has a NUL character.")
		}
	}
	return nil
}

func (r request) lookup() (ids directory.Identifiers) {
	for _, id := range r.Identifiers {
		ids.Subs, ids.ExternalIDs = append(ids.Subs, string(id.Value)), append(ids.ExternalIDs, string(id.Value))
	}
	return ids
}

// answer lists users in the order asked for, each once.
func (r request) answer(users []*models.User) (answer found) {
	listed := make([]bool, len(users))
	for _, id := range r.Identifiers {
		switch i := slices.IndexFunc(users, id.names); {
		case i < 0:
			answer.NotFound = append(answer.NotFound, id)
		case !listed[i]:
			listed[i], answer.Users = true, append(answer.Users, user{attributesOf(users[i], r.Fields)})
		}
	}
	return answer
}

func (a API) spend(c *fiber.Ctx, users int) error {
	allowance, err := a.Keys.SpendLookups(c.UserContext(), handlers.Caller(c).Workspace, users)
	limited := models.IsKind(err, models.KindRateLimited)
	if err == nil || limited {
		c.Set("X-Ratelimit-Limit", strconv.Itoa(allowance.Limit))
		c.Set("X-Ratelimit-Remaining", strconv.Itoa(allowance.Remaining))
		c.Set("X-Ratelimit-Reset", strconv.FormatInt(allowance.ResetsAt.Add(time.Second-1).Unix(), 10))
	}
	if limited {
		wire.RetryAfter(c, allowance.ResetsAt.Sub(a.Now()))
	}
	return err
}
