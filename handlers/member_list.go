package handlers

import (
	"github.com/gofiber/fiber/v2"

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
