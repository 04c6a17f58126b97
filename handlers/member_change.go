package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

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
