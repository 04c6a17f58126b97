package api

import (
	"fmt"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/fields"
	"userdesk/internal/privacy"
	"userdesk/models"
)

type opening struct {
	Type          models.RequestType `json:"type"`
	User          string             `json:"user"`
	Regulation    models.Regulation  `json:"regulation"`
	ReceivedOn    string             `json:"received_on"`
	RunNow        bool               `json:"run_now"`
	Channel       string             `json:"channel"`
	IdentityCheck string             `json:"identity_check"`
	Ticket        string             `json:"ticket"`
	Note          string             `json:"note"`
}

type request struct {
	ID             int64                `json:"id"`
	Reference      string               `json:"reference"`
	Type           models.RequestType   `json:"type"`
	Status         models.RequestStatus `json:"status"`
	User           string               `json:"user,omitempty"`
	Sub            string               `json:"sub,omitempty"`
	Regulation     models.Regulation    `json:"regulation"`
	Channel        string               `json:"channel,omitempty"`
	IdentityCheck  string               `json:"identity_check,omitempty"`
	Ticket         string               `json:"ticket,omitempty"`
	ReceivedOn     string               `json:"received_on"`
	DueOn          string               `json:"due_on"`
	Extended       bool                 `json:"extended"`
	RunAt          time.Time            `json:"run_at"`
	AwaitsApproval bool                 `json:"awaits_approval"`
	Held           bool                 `json:"held"`
	Ground         string               `json:"ground,omitempty"`
	Error          string               `json:"error,omitempty"`
	CreatedAt      time.Time            `json:"created_at"`
	ErasedAt       time.Time            `json:"erased_at,omitzero"`
	ClosedAt       time.Time            `json:"closed_at,omitzero"`
}

func requestOf(r *models.Request) request {
	return request{
		ID: r.ID, Reference: r.Reference, Type: r.Type, Status: r.Status, User: r.Identifier, Sub: r.Sub,
		Regulation: r.Regulation, Channel: r.Channel, IdentityCheck: r.IdentityCheck, Ticket: r.Ticket,
		ReceivedOn: r.ReceivedOn.Format(time.DateOnly), DueOn: r.DueOn.Format(time.DateOnly), Extended: r.Extended,
		RunAt: r.RunAt, AwaitsApproval: r.AwaitsApproval, Held: r.Held, Ground: r.Ground, Error: r.Cause,
		CreatedAt: r.CreatedAt, ErasedAt: r.ErasedAt, ClosedAt: r.ClosedAt,
	}
}

// mayActOn refuses a key that may not open or cancel that type of request. An access package is an export of one person.
func mayActOn(c *fiber.Ctx, kind models.RequestType) error {
	if kind == models.RequestAccess {
		return wire.Key(c).Require(models.ScopeExport)
	}
	return wire.Key(c).Require(models.ScopeErase)
}

// RequestCreate answers POST requests.
func (a API) RequestCreate(c *fiber.Ctx) error {
	var asked opening
	if err := wire.DecodeStrictly(c.Body(), &asked); err != nil {
		return err
	}
	if err := mayActOn(c, asked.Type); err != nil {
		return err
	}
	receivedOn, err := privacy.ParseDay(asked.ReceivedOn)
	if err != nil {
		return pointedAt(err, fields.PointerOf)
	}
	r, err := a.Privacy.Open(c.UserContext(), handlers.Caller(c), asked.User, privacy.Opening{
		Type: asked.Type, Regulation: asked.Regulation, ReceivedOn: receivedOn, RunNow: asked.RunNow,
		Channel: asked.Channel, IdentityCheck: asked.IdentityCheck, Ticket: asked.Ticket, Note: asked.Note,
	})
	if err != nil {
		return pointedAt(err, fields.PointerOf)
	}
	return wire.Send(a.created(c, fmt.Sprintf("/requests/%d", r.ID)), requestOf(r))
}

// RequestList answers GET requests.
func (a API) RequestList(c *fiber.Ctx) error {
	limit, err := pageSizes.InQuery(c, "limit")
	if err != nil {
		return err
	}
	filter := privacy.Filter{Type: models.RequestType(c.Query("type")), Status: models.RequestStatus(c.Query("status")), Text: c.Query("q")}
	requests, next, err := a.Privacy.List(c.UserContext(), handlers.Caller(c).Workspace, filter, c.Query("cursor"), int(limit))
	if err != nil {
		return err
	}
	page := listOf(requests, requestOf)
	if next != "" {
		page.NextCursor = &next
	}
	return wire.Send(c, page)
}

// RequestShow answers GET requests/{id}.
func (a API) RequestShow(c *fiber.Ctx) error {
	r, err := a.Privacy.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.ID(c, "id"))
	if err != nil {
		return err
	}
	return wire.Send(c, requestOf(r))
}

// RequestCancel answers POST requests/{id}/cancel and DELETE requests/{id}.
func (a API) RequestCancel(c *fiber.Ctx) error {
	r, err := a.Privacy.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.ID(c, "id"))
	if err != nil {
		return err
	}
	if err := mayActOn(c, r.Type); err != nil {
		return err
	}
	if r, err = a.Privacy.Cancel(c.UserContext(), handlers.Caller(c), r.ID); err != nil {
		return err
	}
	return wire.Send(c, requestOf(r))
}

// RequestReceipt answers GET requests/{id}/receipt with the document as it was signed.
func (a API) RequestReceipt(c *fiber.Ctx) error {
	document, err := a.Privacy.SignedReceipt(c.UserContext(), handlers.Caller(c).Workspace, handlers.ID(c, "id"))
	if err != nil {
		return err
	}
	return c.Type("json").Send(document)
}

// RequestPackage answers GET requests/{id}/package.
func (a API) RequestPackage(c *fiber.Ctx) error { return handlers.SendPackage(c, a.Privacy) }
