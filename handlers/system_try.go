package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/connectors"
	"userdesk/internal/directory"
	"userdesk/models"
	"userdesk/views"
)

// SystemTest tests a system as it is saved.
func (h *Handlers) SystemTest(c *fiber.Ctx) error {
	system, err := h.Systems.Status(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	view := views.SystemView{Status: system, Form: Posted(c)}
	if view.Trial, err = h.trySystem(c, system.ID, system.Definition); err != nil {
		return h.Refuse(c, view.Form, err, views.SystemPage(view))
	}
	return h.Render(c, views.SystemPage(view))
}

func (h *Handlers) trySystem(c *fiber.Ctx, id int64, definition models.SystemDefinition) (*connectors.Trial, error) {
	typed := []string{Posted(c).Text("person")}
	users, err := h.Users.Lookup(c.UserContext(), Caller(c).Workspace, directory.Identifiers{Subs: typed, ExternalIDs: typed, Emails: typed})
	if err != nil {
		return nil, err
	}
	subject, err := connectors.TrialSubject(typed[0], users)
	if err != nil {
		return nil, err
	}
	return h.Systems.Try(c.UserContext(), systemAuthor(c), id, definition, subject)
}
