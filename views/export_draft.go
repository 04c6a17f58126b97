package views

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/models"
)

// StarterExportLayout is what the picker opens with.
var StarterExportLayout = models.ExportLayout{Format: models.FormatCSV, Columns: []models.ExportColumn{
	{Pointer: fields.Sub.Pointer}, {Pointer: fields.ExternalID.Pointer}, {Pointer: fields.Email.Pointer},
	{Pointer: fields.Name.Pointer}, {Pointer: fields.CreatedAt.Pointer},
}}

// ExportDraft is the state of the export picker. The form carries all of it, so that the picker needs no script.
type ExportDraft struct {
	Form    *Form
	Query   directory.Query
	Columns []models.ExportColumn

	Templates []*models.ExportTemplate
	// Preview is nil where there is a PreviewProblem.
	Preview        *export.Preview
	PreviewProblem string

	groups []exportGroup
	// widened says that an erasure took a condition out of the template that was opened.
	widened bool
}

type exportGroup struct {
	name   string
	fields []*fields.Field
}

// NewExportDraft reads the picker's form. It offers the standard fields and those custom ones.
func NewExportDraft(form *Form, query directory.Query, custom []*fields.Field) *ExportDraft {
	d := &ExportDraft{Form: form, Query: query}
	for _, f := range slices.Concat(fields.Standard, custom) {
		at := slices.IndexFunc(d.groups, func(g exportGroup) bool { return g.name == f.Group })
		if at < 0 {
			at, d.groups = len(d.groups), append(d.groups, exportGroup{name: f.Group})
		}
		d.groups[at].fields = append(d.groups[at].fields, f)
	}
	// The groups that can run to thousands come last.
	slices.SortStableFunc(d.groups, func(a, b exportGroup) int { return cmp.Compare(a.rank(), b.rank()) })
	headers := form.Values["header"]
	for i, pointer := range form.Values["column"] {
		column := models.ExportColumn{Pointer: pointer}
		if i < len(headers) && headers[i] != fields.DottedName(pointer) {
			column.Name = strings.TrimSpace(headers[i])
		}
		d.Columns = append(d.Columns, column)
	}
	return d
}

func (g exportGroup) rank() int {
	return slices.Index([]string{fields.GroupProfiles, fields.GroupAttributes}, g.name)
}

// UseLayout fills in the columns and the format.
func (d *ExportDraft) UseLayout(layout models.ExportLayout) {
	d.Columns = slices.Clone(layout.Columns)
	d.Form.Values.Set("format", string(layout.Format))
	d.Form.Values.Set("separator", layout.Separator)
	d.Form.Values.Set("hour", "6")
}

// Open fills in the rest of a template, to change it.
func (d *ExportDraft) Open(template *models.ExportTemplate) (err error) {
	d.Form.Values.Set("name", template.Name)
	d.Form.Values.Set("frequency", string(template.Frequency))
	d.Form.Values.Set("hour", strconv.Itoa(template.Hour))
	d.widened = template.Scrubbed
	d.Query, err = export.QueryOf(template.Query)
	return err
}

// TemplateID is the template that was opened, or 0.
func (d *ExportDraft) TemplateID() int64 {
	id, _ := strconv.ParseInt(d.Form.Get("template"), 10, 64) // Anything else names no template.
	return id
}

// FollowTicks drops the columns whose boxes were cleared, and adds those whose boxes were ticked.
func (d *ExportDraft) FollowTicks() {
	ticked, cleared := map[string]bool{}, map[string]bool{}
	for _, pointer := range d.Form.Values["pick"] {
		ticked[pointer] = true
	}
	for _, group := range d.groups {
		for _, f := range group.fields {
			cleared[f.Pointer] = !ticked[f.Pointer]
		}
	}
	d.drop(cleared)
	d.add(d.Form.Values["pick"])
}

// Edit does what a button asks: "up:POINTER", "down:POINTER", "remove:POINTER", "group:NAME" or "clear".
func (d *ExportDraft) Edit(action string) {
	verb, subject, _ := strings.Cut(action, ":")
	at := slices.IndexFunc(d.Columns, func(column models.ExportColumn) bool { return column.Pointer == subject })
	switch {
	case verb == "clear":
		d.Columns = nil
	case verb == "group":
		d.toggleGroup(subject)
	case verb == "remove" && at >= 0:
		d.Columns = slices.Delete(d.Columns, at, at+1)
	case verb == "up" && at > 0:
		d.Columns[at-1], d.Columns[at] = d.Columns[at], d.Columns[at-1]
	case verb == "down" && at >= 0 && at < len(d.Columns)-1:
		d.Columns[at+1], d.Columns[at] = d.Columns[at], d.Columns[at+1]
	}
}

func (d *ExportDraft) toggleGroup(name string) {
	var pointers []string
	inGroup := map[string]bool{}
	for _, group := range d.groups {
		for _, f := range group.fields {
			if group.name == name && d.found(f) {
				pointers, inGroup[f.Pointer] = append(pointers, f.Pointer), true
			}
		}
	}
	before := len(d.Columns)
	if d.add(pointers); len(d.Columns) == before {
		d.drop(inGroup)
	}
}

func (d *ExportDraft) add(pointers []string) {
	chosen := d.chosen()
	for _, pointer := range pointers {
		if !chosen[pointer] {
			d.Columns, chosen[pointer] = append(d.Columns, models.ExportColumn{Pointer: pointer}), true
		}
	}
}

func (d *ExportDraft) drop(pointers map[string]bool) {
	d.Columns = slices.DeleteFunc(d.Columns, func(column models.ExportColumn) bool { return pointers[column.Pointer] })
}

func (d *ExportDraft) chosen() map[string]bool {
	chosen := map[string]bool{}
	for _, column := range d.Columns {
		chosen[column.Pointer] = true
	}
	return chosen
}

// found reports whether a field has each word that was typed in the picker's search box.
func (d *ExportDraft) found(f *fields.Field) bool {
	text := strings.ToLower(f.Group + " " + f.Label + " " + fields.DottedName(f.Pointer))
	words := strings.Fields(strings.ToLower(strings.ReplaceAll(d.Form.Get("find"), "/", " ")))
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

func (d *ExportDraft) groupAction(group exportGroup, chosen map[string]bool) string {
	if slices.ContainsFunc(group.fields, func(f *fields.Field) bool { return d.found(f) && !chosen[f.Pointer] }) {
		return "Select all"
	}
	return "Clear"
}

func (d *ExportDraft) findsNothing() bool {
	return !slices.ContainsFunc(d.groups, func(g exportGroup) bool { return slices.ContainsFunc(g.fields, d.found) })
}

// Request is the export that the picker describes.
func (d *ExportDraft) Request() export.Request {
	layout := models.ExportLayout{Format: models.ExportFormat(d.Form.Get("format")), Columns: d.Columns}
	if layout.Format == models.FormatExcelCSV {
		layout.Separator = d.Form.Get("separator")
	}
	return export.Request{Query: d.Query, Layout: layout, Name: d.Form.Text("name")}
}

// Values is the picker's state as its address holds it.
func (d *ExportDraft) Values() url.Values {
	values := QueryValues(d.Query)
	for _, name := range []string{"format", "separator", "template", "name", "frequency", "hour"} {
		values.Set(name, d.Form.Get(name))
	}
	for _, column := range d.Columns {
		values.Add("column", column.Pointer)
		values.Add("header", column.Name)
	}
	return values
}

// InExportForm names the picker's input where an error names a part of the request.
func InExportForm(err error) error {
	failure := *models.AsError(err)
	if failure.Kind != models.KindInvalid {
		return err
	}
	failure.Field = strings.TrimPrefix(failure.Field, "/")
	if rest, ok := strings.CutPrefix(failure.Field, "fields/"); ok {
		position, _, _ := strings.Cut(rest, "/")
		failure.Field = "header-" + position
	}
	return &failure
}
