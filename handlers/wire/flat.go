package wire

import (
	"github.com/go-json-experiment/json/jsontext"

	"userdesk/internal/fields"
	"userdesk/models"
)

// Flat is a user's custom attributes and some standard fields, side by side under a vendor's names.
type Flat map[string]jsontext.Value

// Flatten starts with the user's custom attributes. standard maps names to text or time fields, which win a clash where they are set.
func Flatten(u *models.User, standard map[string]*fields.Field) Flat {
	flat := Flat{}
	for name, value := range fields.Members(u.CustomAttributes) {
		flat[name] = jsontext.Value(value)
	}
	for name, f := range standard {
		if text, kind := f.Cell(u, u.UpdatedAt); kind != fields.ValueNone {
			flat[name] = Quoted(text)
		}
	}
	return flat
}
