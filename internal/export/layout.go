package export

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"userdesk/internal/fields"
	"userdesk/models"
)

// The limits of a layout.
const (
	MaxColumns = 2000
	// maxHeaderLength leaves room for the dotted name of the longest custom attribute.
	maxHeaderLength  = 300
	maxPointerLength = 1000
)

// CodeDuplicateNames marks the refusal of two columns with one name.
const CodeDuplicateNames = "duplicate_column_names"

// Separators lists what may stand between the cells of a CSV file.
var Separators = []string{",", ";", "\t", "|"}

// Header is the name that a column has in the file.
func Header(column models.ExportColumn) string {
	if column.Name != "" {
		return column.Name
	}
	return fields.DottedName(column.Pointer)
}

// Headers lists the names of the columns.
func Headers(columns []models.ExportColumn) []string {
	headers := make([]string, len(columns))
	for i, column := range columns {
		headers[i] = Header(column)
	}
	return headers
}

// checkLayout refuses a layout that cannot be written. With allowUnknown, a pointer that names nothing gives empty cells.
func checkLayout(layout models.ExportLayout, allowUnknown bool) error {
	switch {
	case !slices.Contains(models.ExportFormats, layout.Format):
		return models.Invalid("/format", "The format must be csv, excel-csv, ndjson or xlsx.")
	case layout.Separator != "" && !slices.Contains(Separators, layout.Separator):
		return models.Invalid("/separator", "The separator must be a comma, a semicolon, a tab or a vertical bar.")
	case len(layout.Columns) > MaxColumns:
		return models.Invalid("/fields", "An export can have at most 2,000 columns.")
	}
	for i, column := range layout.Columns {
		if err := checkColumn(fmt.Sprintf("/fields/%d", i), column, allowUnknown); err != nil {
			return err
		}
	}
	seen := map[string]bool{}
	for i, header := range Headers(layout.Columns) {
		if seen[header] {
			return models.Invalid(fmt.Sprintf("/fields/%d/name", i), "Two columns are named “%s”. Give each a name of its own.", header).WithCode(CodeDuplicateNames)
		}
		seen[header] = true
	}
	return nil
}

func checkColumn(at string, column models.ExportColumn, allowUnknown bool) error {
	if models.CheckText("", column.Pointer, maxPointerLength) != nil {
		return models.Invalid(at+"/pointer", "A field's pointer must be valid text of at most %d characters.", maxPointerLength)
	}
	selector, err := fields.Select(column.Pointer)
	switch {
	case err != nil:
		return models.Invalid(at+"/pointer", "%s", err)
	case !allowUnknown && (column.Pointer == "" || !selector.Known()):
		return models.Invalid(at+"/pointer", "The user record has no field %q. Custom attributes are written /custom_attributes/NAME.", column.Pointer)
	case models.CheckText("", column.Name, maxHeaderLength) != nil:
		return models.Invalid(at+"/name", "A column's name must be valid text of at most %d characters.", maxHeaderLength)
	}
	return nil
}

// complete fills in the columns that a request leaves to the workspace's catalogue.
func (s *Service) complete(ctx context.Context, workspace *models.Workspace, r Request) (models.ExportLayout, error) {
	layout := r.Layout
	layout.Separator = cmp.Or(layout.Separator, ",")
	everything := len(layout.Columns) == 0
	if everything && layout.Format == models.FormatNDJSON || !everything && !r.WithAttributes {
		return layout, nil
	}
	custom, err := s.users.CustomFields(ctx, workspace)
	if everything {
		// Whatever passes the limit is still in the columns that hold all attributes and all profiles.
		custom = slices.Concat(fields.Standard, custom)
		custom = custom[:min(len(custom), MaxColumns)]
	}
	layout.Columns = slices.Clone(layout.Columns)
	for _, f := range custom {
		if everything || strings.HasPrefix(f.Pointer, fields.Attributes.Pointer) {
			layout.Columns = append(layout.Columns, models.ExportColumn{Pointer: f.Pointer})
		}
	}
	return layout, err
}

func pointersOf(columns []models.ExportColumn) []string {
	pointers := make([]string, len(columns))
	for i, column := range columns {
		pointers[i] = column.Pointer
	}
	return pointers
}
