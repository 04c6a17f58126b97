package handlers

import (
	"net/http"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
	"userdesk/views"
)

// UserEdit shows the form that corrects one field.
func (h *Handlers) UserEdit(c *fiber.Ctx) error {
	edit, err := h.userEdit(c)
	if err != nil {
		return err
	}
	if err := h.Users.RevealField(c.UserContext(), Caller(c), edit.User, edit.Field); err != nil {
		return err
	}
	value, kind := edit.Field.Cell(edit.User, h.Now())
	as := "json"
	if kind == fields.ValueText || kind == fields.ValueNone {
		as = "text"
	}
	if edit.Field.Type == fields.TypeList {
		value = strings.Join(*edit.Field.List(edit.User), "\n")
	}
	edit.Form = views.NewForm("value", value, "as", as, "seen", h.Users.Version(edit.User, edit.Field))
	return h.Render(c, views.UserEditPage(edit))
}

// UserUpdate corrects one field, unless someone else has changed it meanwhile.
func (h *Handlers) UserUpdate(c *fiber.Ctx) error {
	edit, err := h.userEdit(c)
	if err != nil {
		return err
	}
	edit.Form = Posted(c)
	patch, err := correction(edit.Field, edit.Form)
	if err == nil {
		_, err = h.Users.Correct(c.UserContext(), Caller(c), edit.User.Sub, edit.Field, edit.Form.Get("seen"), patch)
	}
	if err == nil {
		return h.Redirect(c, URL(c, "users", edit.User.Sub), "Saved.")
	}
	refusal := *models.AsError(err)
	if refusal.Code == directory.CodeStale {
		if err := h.Users.RevealField(c.UserContext(), Caller(c), edit.User, edit.Field); err != nil {
			return err
		}
		edit.Stale = true
		edit.Form.Values.Set("seen", h.Users.Version(edit.User, edit.Field))
		return h.Render(c.Status(http.StatusConflict), views.UserEditPage(edit))
	}
	if refusal.Kind != models.KindInternal {
		refusal.Field, err = "value", &refusal
	}
	return h.Refuse(c, edit.Form, err, views.UserEditPage(edit))
}

func (h *Handlers) userEdit(c *fiber.Ctx) (edit views.UserEdit, err error) {
	pointer := Query(c).Get("field")
	if name := Query(c).Text("attribute"); name != "" {
		pointer = fields.Attributes.Member(name)
	}
	if edit.Field = fields.Find(pointer); edit.Field == nil || !edit.Field.Editable() {
		return edit, models.NotFound("field to edit")
	}
	if edit.User, err = h.pathUser(c); err == nil {
		edit.Name = directory.MaskFor(Caller(c), edit.User).User(edit.User).DisplayName()
	}
	return edit, err
}

func correction(f *fields.Field, form *views.Form) (*fields.Patch, error) {
	patch, value := &fields.Patch{}, form.Text("value")
	switch {
	case f.Type == fields.TypeList:
		var items []string
		for line := range strings.Lines(value) {
			if line = strings.TrimSpace(line); line != "" {
				items = append(items, line)
			}
		}
		return patch, patch.SetList(f, items)
	case f.Custom() && form.Get("as") == "json" && value != "":
		return patch, patch.SetJSON(f.Pointer, []byte(value))
	default:
		return patch, patch.SetText(f.Pointer, value)
	}
}
