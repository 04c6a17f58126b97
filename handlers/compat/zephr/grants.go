package zephr

import (
	"cmp"
	"net/http"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/models"
)

type results[T exportedGrant | listedGrant] struct {
	Results []T `json:"results"`
}

// Zephr spells a grant's id and creation one way in the export, and another in the list.
type (
	exportedGrant struct {
		ID        string `json:"grantId"`
		Terms     terms  `json:",embed"`
		CreatedAt string `json:"createdAt"`
	}
	listedGrant struct {
		ID        string `json:"grant_id"`
		Terms     terms  `json:",embed"`
		CreatedAt string `json:"created_at"`
	}
)

type terms struct {
	UserID          string            `json:"user_id"`
	AccountID       string            `json:"account_id,omitempty"`
	State           models.GrantState `json:"expiry_state"`
	EntitlementType string            `json:"entitlement_type"`
	EntitlementID   string            `json:"entitlement_id"`
	StartTime       string            `json:"startTime,omitempty"`
	EndTime         string            `json:"endTime,omitempty"`
	ProductID       string            `json:"product_id,omitempty"`
}

func termsOf(sub string, g *models.Grant, now time.Time) terms {
	return terms{sub, g.AccountID, g.State(now), g.EntitlementType, g.EntitlementID, grantTime(g.StartTime), grantTime(g.EndTime), g.ProductID}
}

func grantTime(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.UTC().Format(time.DateTime)
}

// GrantList answers GET /v3/users/{id}/grants.
func (a API) GrantList(c *fiber.Ctx) error {
	onlyActive, err := wire.Flag(c, "active")
	if err != nil {
		return err
	}
	u, err := wire.Unrestricted(a.Users.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.Param(c, "id")))
	if err != nil {
		return err
	}
	if err := a.Keys.RecordRead(c.UserContext(), wire.Key(c), 1); err != nil {
		return err
	}
	var reply results[listedGrant]
	now := a.Now()
	for _, g := range u.Grants {
		if !onlyActive || g.State(now) == models.GrantActive {
			reply.Results = append(reply.Results, listedGrant{g.ID, termsOf(u.Sub, &g, now), grantTime(g.CreatedAt)})
		}
	}
	return wire.Send(c, reply)
}

type createdGrant struct {
	ID      string `json:"grant_id"`
	Message string `json:"message"`
}

// GrantCreate answers POST /v3/users/{id}/grants.
func (a API) GrantCreate(c *fiber.Ctx) error {
	grant, err := readGrant(c.Body())
	if err != nil {
		return err
	}
	stored, err := a.Users.AddGrant(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), grant)
	if models.IsKind(err, models.KindNotFound) {
		return models.Errorf(models.KindConflict, "There is no such user.")
	} else if err != nil {
		return err
	}
	return wire.Send(c.Status(http.StatusCreated), createdGrant{stored.ID, "The grant was created."})
}

func readGrant(body []byte) (models.Grant, error) {
	var sent struct {
		AccountID       string `json:"account_id"`
		EntitlementType string `json:"entitlement_type"`
		EntitlementID   string `json:"entitlement_id"`
		ProductID       string `json:"product_id"`
		// Ignoring case also ignores underscores, so these take start_time and end_time too.
		StartTime string `json:"startTime,case:ignore"`
		EndTime   string `json:"endTime,case:ignore"`
	}
	if err := wire.Decode(body, &sent); err != nil {
		return models.Grant{}, err
	}
	if sent.ProductID == "" {
		return models.Grant{}, models.Invalid("product_id", "A grant needs a product_id.")
	}
	start, startErr := parseTime("startTime", sent.StartTime)
	end, endErr := parseTime("endTime", sent.EndTime)
	return models.Grant{
		AccountID: sent.AccountID, EntitlementType: sent.EntitlementType, EntitlementID: sent.EntitlementID, ProductID: sent.ProductID,
		StartTime: start, EndTime: end,
	}, cmp.Or(startErr, endErr)
}

// GrantRevoke answers DELETE /v3/users/{id}/grants/{grantId}.
func (a API) GrantRevoke(c *fiber.Ctx) error {
	if err := a.Users.RevokeGrant(c.UserContext(), handlers.Caller(c), handlers.Param(c, "id"), handlers.Param(c, "grantId")); err != nil {
		return err
	}
	return wire.Send(c, message{"The grant was revoked."})
}
