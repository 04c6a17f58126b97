package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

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
