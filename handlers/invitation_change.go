package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// InvitationCreate invites someone, and shows the link this once.
func (h *Handlers) InvitationCreate(c *fiber.Ctx) error {
	form := Posted(c)
	link, err := h.Access.Invite(c.UserContext(), Caller(c), form.Get("email"), models.Role(form.Get("role")))
	if err != nil {
		return h.showMembers(c, views.Team{Invite: form}, err)
	}
	return h.showMembers(c, views.Team{Issued: views.IssuedLink{Email: form.Text("email"), URL: link}}, nil)
}

// InvitationWithdraw ends an open invitation.
func (h *Handlers) InvitationWithdraw(c *fiber.Ctx) error {
	if err := h.Access.WithdrawInvitation(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return err
	}
	return h.Redirect(c, URL(c, "settings", "members"), "The invitation is withdrawn.")
}
