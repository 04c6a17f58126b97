package views

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/models"
)

var exportFormats = []Option{
	{Value: string(models.FormatCSV), Label: "CSV", Hint: "For other systems"},
	{Value: string(models.FormatExcelCSV), Label: "CSV for Excel", Hint: "Keeps accents intact"},
	{Value: string(models.FormatXLSX), Label: "Excel workbook", Hint: "XLSX, with typed cells"},
	{Value: string(models.FormatNDJSON), Label: "NDJSON", Hint: "One JSON object a line"},
}

var exportSeparators = []Option{
	{Value: ",", Label: "Comma"}, {Value: ";", Label: "Semicolon (much of Europe)"}, {Value: "\t", Label: "Tab"}, {Value: "|", Label: "Vertical bar"},
}

var exportFrequencies = []Option{
	{Value: string(models.Never), Label: "Only when asked"}, {Value: string(models.Daily), Label: "Every day"},
	{Value: string(models.Weekly), Label: "Every Monday"}, {Value: string(models.Monthly), Label: "On the 1st of each month"},
}

func exportHours() []Option {
	hours := make([]Option, 24)
	for hour := range hours {
		hours[hour] = Option{Value: strconv.Itoa(hour), Label: fmt.Sprintf("%02d:00 UTC", hour)}
	}
	return hours
}

func exportOptionLabel[T ~string](options []Option, value T) string {
	for _, option := range options {
		if option.Value == string(value) {
			return option.Label
		}
	}
	return string(value)
}

var exportBadges = map[models.ExportStatus]struct {
	tone Tone
	word string
}{
	models.ExportQueued: {Neutral, "Queued"}, models.ExportRunning: {Info, "Running"}, models.ExportRewriting: {Info, "Updating"},
	models.ExportCompleted: {Success, "Ready"}, models.ExportFailed: {Danger, "Failed"}, models.ExportCancelled: {Neutral, "Cancelled"},
	models.ExportExpired: {Neutral, "Expired"}, models.ExportDeleted: {Neutral, "Deleted"},
}

func exportTitle(e *models.Export) string { return cmp.Or(e.Name, "Export "+ID(e.ID)) }

// exportMade reports whether the export got as far as a whole file, whose figures stand.
func exportMade(e *models.Export) bool { return e.SHA256 != "" && e.Status != models.ExportRewriting }

func exportShape(layout models.ExportLayout) string {
	columns := "every field"
	if len(layout.Columns) > 0 {
		columns = Count(len(layout.Columns), "column", "columns")
	}
	return exportOptionLabel(exportFormats, layout.Format) + " · " + columns
}

// exportConditions describes the rows of a query, one condition after another.
func exportConditions(q directory.Query) []string {
	var conditions []string
	if len(q.Subs) > 0 {
		conditions = append(conditions, Count(len(q.Subs), "selected user", "selected users"))
	}
	if text := cmp.Or(q.Text, q.Substring); text != "" {
		conditions = append(conditions, "Matching “"+text+"”")
	}
	for _, filter := range q.Filters {
		field, operator, values := FilterWords(filter)
		conditions = append(conditions, strings.TrimSpace(field+" "+operator+" "+values))
	}
	if len(q.AnyProfile) > 0 {
		conditions = append(conditions, "With a profile for "+strings.Join(q.AnyProfile, " or "))
	}
	if !q.ActiveFrom.IsZero() || !q.ActiveUntil.IsZero() {
		conditions = append(conditions, "Active in a period")
	}
	if conditions == nil {
		return []string{"All users"}
	}
	return conditions
}

func exportRows(stored models.JSON, scrubbed bool) string {
	q, err := export.QueryOf(stored)
	if err != nil || scrubbed {
		return "Search removed by an erasure"
	}
	return strings.Join(exportConditions(q), ", ")
}

func exportOrder(q directory.Query) string {
	switch {
	case q.Sort == NewestFirst || q.Sort == directory.Sort{Descending: true}:
		return "newest first"
	case q.Sort.Field == "":
		return "oldest first"
	case q.Sort.Descending:
		return "by " + exportFieldLabel(q.Sort.Field) + ", descending"
	default:
		return "by " + exportFieldLabel(q.Sort.Field)
	}
}

func exportFieldLabel(pointer string) string {
	if f := fields.Find(pointer); f != nil {
		return f.Label
	}
	return fields.DottedName(pointer)
}

// exportOmissions says who was left out of a file, or "" if nobody was.
func exportOmissions(e *models.Export) string {
	var parts []string
	if e.LeftOut > 0 {
		parts = append(parts, Number(e.LeftOut)+" restricted")
	}
	if e.Erased > 0 {
		parts = append(parts, Number(e.Erased)+" erased")
	}
	if parts == nil {
		return ""
	}
	return strings.Join(parts, " and ") + " left out"
}

func exportRowCount(p *export.Preview) string {
	if p.More {
		return Number(p.Count) + "+ rows"
	}
	return Count(p.Count, "row", "rows")
}
