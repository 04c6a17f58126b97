package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// MemberList shows a workspace's members and open invitations.
func (h *Handlers) MemberList(c *fiber.Ctx) error { return h.showMembers(c, views.Team{}, nil) }

func (h *Handlers) showMembers(c *fiber.Ctx, team views.Team, refusal error) (err error) {
	if team.Members, err = h.Access.Members(c.UserContext(), Caller(c)); err != nil {
		return err
	}
	if team.Invitations, err = h.Access.Invitations(c.UserContext(), Caller(c)); err != nil {
		return err
	}
	return h.show(c, refusal, views.MembersPage(team))
}

// MemberSetRole changes a member's role.
func (h *Handlers) MemberSetRole(c *fiber.Ctx) error {
	role := models.Role(Posted(c).Get("role"))
	if err := h.Access.SetRole(c.UserContext(), Caller(c), ID(c, "id"), role); err != nil {
		return h.showMembers(c, views.Team{Change: Posted(c)}, err)
	}
	if ID(c, "id") == Operator(c).ID {
		return h.Redirect(c, URL(c), "Your role is now "+string(role)+".")
	}
	return h.Redirect(c, URL(c, "settings", "members"), "Their role is now "+string(role)+".")
}

// MemberRemove takes a member out of the workspace.
func (h *Handlers) MemberRemove(c *fiber.Ctx) error {
	if err := h.Access.RemoveMember(c.UserContext(), Caller(c), ID(c, "id")); err != nil {
		return h.showMembers(c, views.Team{Change: Posted(c)}, err)
	}
	if ID(c, "id") == Operator(c).ID {
		return h.Redirect(c, "/workspaces", "You have left "+Caller(c).Workspace.Name+".")
	}
	return h.Redirect(c, URL(c, "settings", "members"), "The member is removed.")
}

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
