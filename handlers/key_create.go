package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/access"
	"userdesk/models"
	"userdesk/views"
)

// KeyForm asks what a new key is for. It starts as a token that only reads.
func (h *Handlers) KeyForm(c *fiber.Ctx) error {
	return h.Render(c, views.KeyNewPage(views.NewForm("kind", string(models.KeyToken), "scopes", string(models.ScopeRead))))
}

// KeyCreate makes a key. Its credentials are kept nowhere, so they are in this answer and not behind a redirect.
func (h *Handlers) KeyCreate(c *fiber.Ctx) error {
	form := Posted(c)
	spec, err := keySpecOf(form)
	if err != nil {
		return h.Refuse(c, form, err, views.KeyNewPage(form))
	}
	issued, err := h.Keys.Create(c.UserContext(), Caller(c), spec)
	if err != nil {
		return h.Refuse(c, form, err, views.KeyNewPage(form))
	}
	return h.Render(c, views.KeyIssuedPage(issued, h.Config.BaseURL))
}

func keySpecOf(form *views.Form) (spec access.KeySpec, err error) {
	spec = access.KeySpec{Name: form.Text("name"), Kind: models.KeyKind(form.Text("kind"))}
	if spec.Name == "" {
		return spec, models.Invalid("name", "Give the key a name, so that the audit log can say who acted.")
	}
	for _, scope := range form.Values["scopes"] {
		spec.Scopes = append(spec.Scopes, models.Scope(scope))
	}
	if form.Text("days") != "" {
		spec.Days, err = Integer(form, "days")
	}
	return spec, err
}
