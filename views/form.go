package views

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/url"
	"strings"

	"github.com/a-h/templ"

	"userdesk/models"
)

// CSRFField is the name under which forms send their token.
const CSRFField = "_csrf"

// Form is what a form shows: its values and, once refused, the reason. A nil Form is an empty one.
type Form struct {
	Values url.Values
	Err    *models.Error

	errShown bool
}

// NewForm returns a form filled from pairs of name and value.
func NewForm(pairs ...string) *Form {
	form := &Form{Values: url.Values{}}
	for i := 0; i+1 < len(pairs); i += 2 {
		form.Values.Add(pairs[i], pairs[i+1])
	}
	return form
}

// Get returns a field as it was typed.
func (f *Form) Get(name string) string {
	if f == nil {
		return ""
	}
	return f.Values.Get(name)
}

// Text returns a field without outer spaces, and with a browser's CRLF as plain line ends.
func (f *Form) Text(name string) string {
	return strings.TrimSpace(strings.ReplaceAll(f.Get(name), "\r\n", "\n"))
}

// Checked reports whether a checkbox is ticked.
func (f *Form) Checked(name string) bool { return f.Get(name) != "" }

// SetChecked ticks or clears a checkbox.
func (f *Form) SetChecked(name string, checked bool) {
	f.Values.Del(name)
	if checked {
		f.Values.Set(name, "on")
	}
}

// ErrorFor returns the message about a field, or "". The caller must show it, as PostForm then does not.
func (f *Form) ErrorFor(name string) string {
	if f == nil || f.Err == nil || f.Err.Field != name {
		return ""
	}
	f.errShown = true
	return f.Err.Message
}

// Field describes one input.
type Field struct {
	Name  string
	Label string
	// ID is needed only where a page has two fields of one name.
	ID string
	// Type is an input's type, "text" by default.
	Type         string
	Hint         string
	Placeholder  string
	Autocomplete string
	Required     bool
	// Optional says so beside the label.
	Optional  bool
	Autofocus bool
	HideLabel bool
	// Rows is a textarea's height.
	Rows  int
	Attrs templ.Attributes
}

// Option is one choice of a select or of a group of radio buttons.
type Option struct{ Value, Label, Hint string }

func (f Field) id() string { return cmp.Or(f.ID, "field-"+f.Name) }

func (f Field) attributes(form *Form) templ.Attributes {
	attributes := templ.Attributes{"id": f.id(), "name": f.Name, "required": f.Required, "autofocus": f.Autofocus}
	var described []string
	if form.ErrorFor(f.Name) != "" {
		attributes["aria-invalid"] = "true"
		described = append(described, f.id()+"-error")
	}
	if f.Hint != "" {
		described = append(described, f.id()+"-hint")
	}
	for name, value := range map[string]string{
		"aria-describedby": strings.Join(described, " "), "placeholder": f.Placeholder, "autocomplete": f.Autocomplete,
	} {
		if value != "" {
			attributes[name] = value
		}
	}
	for name, value := range f.Attrs {
		attributes[name] = value
	}
	return attributes
}

// FormFields draws its children below any error of the form that none of them shows. PostForm includes it.
func FormFields(form *Form) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		children := templ.GetChildren(ctx)
		ctx = templ.ClearChildren(ctx)
		var fields bytes.Buffer
		if err := children.Render(ctx, &fields); err != nil {
			return err
		}
		if form != nil && form.Err != nil && !form.errShown {
			if err := formError(form.Err.Message).Render(ctx, w); err != nil {
				return err
			}
		}
		_, err := fields.WriteTo(w)
		return err
	})
}
