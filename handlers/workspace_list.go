package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// WorkspaceList shows the operator's workspaces, and to an owner the others too.
func (h *Handlers) WorkspaceList(c *fiber.Ctx) error { return h.showWorkspaces(c, nil) }

func (h *Handlers) showWorkspaces(c *fiber.Ctx, refusal error) error {
	var others []*models.Workspace
	if Operator(c).Owner {
		all, err := h.Access.Workspaces(c.UserContext())
		if err != nil {
			return err
		}
		for _, workspace := range all {
			if _, err := signedIn(c).In(workspace.Key); err != nil {
				others = append(others, workspace)
			}
		}
	}
	return h.show(c, refusal, views.WorkspacesPage(others, Posted(c)))
}
