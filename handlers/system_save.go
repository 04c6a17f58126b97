package handlers

import (
	"slices"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/connectors"
	"userdesk/models"
	"userdesk/views"
)

// SystemNew shows the form for a system of the kind that the query names.
func (h *Handlers) SystemNew(c *fiber.Ctx) error {
	system, err := blankSystem(Query(c))
	if err != nil {
		return err
	}
	return h.showSystemForm(c, system)
}

// SystemEdit shows the form for a saved system, without its credentials.
func (h *Handlers) SystemEdit(c *fiber.Ctx) error {
	system, err := h.Systems.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	return h.showSystemForm(c, system)
}

// SystemCreate tests or adds a system.
func (h *Handlers) SystemCreate(c *fiber.Ctx) error {
	system, err := blankSystem(Posted(c))
	if err != nil {
		return err
	}
	return h.takeSystemForm(c, system)
}

// SystemUpdate tests or saves a change to a system.
func (h *Handlers) SystemUpdate(c *fiber.Ctx) error {
	system, err := h.Systems.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	return h.takeSystemForm(c, system)
}

func blankSystem(form *views.Form) (*models.System, error) {
	kind := models.SystemKind(form.Get("kind"))
	if !slices.Contains(models.SystemKinds, kind) {
		return nil, models.NotFound("kind of connected system")
	}
	return &models.System{Kind: kind, Definition: models.SystemDefinition{
		MaxRows: connectors.DefaultMaxRows, OverlapMinutes: connectors.DefaultOverlapMinutes,
		CallbackHours: connectors.DefaultCallbackHours, Events: models.Events,
	}}, nil
}

func (h *Handlers) showSystemForm(c *fiber.Ctx, system *models.System) error {
	if err := systemAuthor(c).Check(system.Kind); err != nil {
		return err
	}
	return h.Render(c, views.SystemFormPage(system, views.SystemForm(system.Definition), nil))
}

func (h *Handlers) takeSystemForm(c *fiber.Ctx, system *models.System) error {
	form := Posted(c)
	refuse := func(err error) error { return h.Refuse(c, form, err, views.SystemFormPage(system, form, nil)) }
	definition, err := systemDefinition(form, system.Kind)
	if err != nil {
		return refuse(err)
	}
	if form.Checked("test") {
		trial, err := h.trySystem(c, system.ID, definition)
		if err != nil {
			return refuse(err)
		}
		return h.Render(c, views.SystemFormPage(system, form, trial))
	}
	saved, err := h.Systems.SaveAs(c.UserContext(), systemAuthor(c), system.ID, definition)
	if err != nil {
		return refuse(err)
	}
	if saved.NewSecret == "" && saved.Warning == "" {
		return h.Redirect(c, systemURL(c, saved.System.ID), "The system is saved.")
	}
	// A secret must not travel in the flash cookie.
	return h.Render(c, views.SystemSavedPage(saved))
}

func systemDefinition(form *views.Form, kind models.SystemKind) (definition models.SystemDefinition, err error) {
	definition = models.SystemDefinition{
		Name: form.Text("name"), Kind: kind, URL: form.Text("url"), Secret: form.Text("secret"),
		Query: form.Text("query"), Mapping: views.SystemMapping(form), ChangedAt: form.Text("changed_at"),
		Statements: []string{form.Text("statements")}, Check: form.Text("check"), AccessQueries: []string{form.Text("access_queries")},
		Instructions: form.Text("instructions"), Events: []models.Event{},
	}
	for _, event := range models.Events {
		if form.Checked(string(event)) {
			definition.Events = append(definition.Events, event)
		}
	}
	for name, number := range views.SystemNumbers(&definition) {
		if form.Text(name) != "" {
			if *number, err = Integer(form, name); err != nil {
				return definition, err
			}
		}
	}
	return definition, nil
}
