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

// WorkspaceCreate makes a workspace with the owner as its admin.
func (h *Handlers) WorkspaceCreate(c *fiber.Ctx) error {
	form := Posted(c)
	workspace, err := h.Access.CreateWorkspace(c.UserContext(), Caller(c).Actor, form.Text("key"), form.Get("workspace_name"))
	if err != nil {
		return h.showWorkspaces(c, err)
	}
	return h.Redirect(c, views.WorkspaceURL(workspace), workspace.Name+" is ready.")
}

// WorkspaceJoin makes the owner an admin of a workspace.
func (h *Handlers) WorkspaceJoin(c *fiber.Ctx) error {
	workspace, err := h.WorkspaceByKey(c.UserContext(), Param(c, "key"))
	if err != nil {
		return err
	}
	if err := h.Access.JoinAsAdmin(c.UserContext(), Caller(c), workspace); err != nil {
		return err
	}
	return h.Redirect(c, views.WorkspaceURL(workspace), "You are now an admin of "+workspace.Name+".")
}
