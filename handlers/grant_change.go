package handlers

import (
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// GrantCreate gives a user a grant.
func (h *Handlers) GrantCreate(c *fiber.Ctx) error {
	form := Posted(c)
	grant, err := readGrant(form)
	if err == nil {
		_, err = h.Users.AddGrant(c.UserContext(), Caller(c), Param(c, "sub"), grant)
	}
	if err == nil {
		return h.Redirect(c, URL(c, "users", Param(c, "sub")), "Grant added.")
	}
	if models.IsKind(err, models.KindInvalid) {
		refusal := *models.AsError(err)
		refusal.Field, err = strings.TrimPrefix(refusal.Field, "/"), &refusal
	}
	return h.refuseOnProfile(c, err, func(page *views.UserProfile) { page.GrantForm = form })
}

func readGrant(form *views.Form) (grant models.Grant, err error) {
	grant = models.Grant{EntitlementType: form.Get("entitlement_type"), EntitlementID: form.Text("entitlement_id"), ProductID: form.Text("product_id")}
	if grant.StartTime, err = optionalDay(form, "start_time"); err != nil {
		return grant, err
	}
	if grant.EndTime, err = optionalDay(form, "end_time"); err != nil || grant.EndTime.IsZero() {
		return grant, err
	}
	if grant.EndTime.Before(grant.StartTime) {
		return grant, models.Invalid("end_time", "The last day cannot be before the first.")
	}
	grant.EndTime = grant.EndTime.Add(24*time.Hour - time.Second)
	return grant, nil
}

// GrantRevoke takes a grant from a user.
func (h *Handlers) GrantRevoke(c *fiber.Ctx) error {
	if err := h.Users.RevokeGrant(c.UserContext(), Caller(c), Param(c, "sub"), Posted(c).Get("grant")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "users", Param(c, "sub")), "Grant revoked.")
}
