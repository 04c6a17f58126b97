package views

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"userdesk/internal/audit"
	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

// ImportTargetField is posted once for each column, in their order.
const ImportTargetField = "target"

// ImportList is one page of imports.
type ImportList struct {
	Imports []*importer.Import
	Names   audit.Names
	// Before is the page's cursor, and More says that there are older imports.
	Before int64
	More   bool
}

// ImportView is one import with what its page shows beside it.
type ImportView struct {
	*importer.Import
	AuthorName string
	Rejections []importer.Rejection
}

// ImportForm is the mapping form as the import has it.
func ImportForm(imp *importer.Import) *Form {
	return NewForm("date_order", imp.Options.DateOrder, "encoding", imp.Options.Encoding)
}

// importTarget is what a column's list shows: what was posted, or else what the plan has.
func importTarget(form *Form, plan *mapping.Plan, i int) string {
	if posted := form.Values[ImportTargetField]; len(posted) == len(plan.Columns) {
		return posted[i]
	}
	return plan.Columns[i].Target
}

var commandLineAdvice = regexp.MustCompile(` \(on the command line: .*\)`)

// importMessage leaves out the flags that a message suggests, as the page has a control for each.
func importMessage(message string) string { return commandLineAdvice.ReplaceAllString(message, "") }

func importTitle(imp *importer.Import) string { return cmp.Or(imp.FileName, "Import "+ID(imp.ID)) }

func importState(imp *importer.Import) (Tone, string) {
	switch {
	case imp.Status == models.ImportReady:
		return Warning, "Not imported yet"
	case imp.Status == models.ImportFailed:
		return Danger, "Failed"
	case imp.Status == models.ImportCancelled:
		return Neutral, "Cancelled"
	case imp.Status == models.ImportRunning && imp.DryRun():
		return Info, "Dry run in progress"
	case imp.Active():
		return Info, Label(imp.Status)
	case imp.DryRun():
		return Neutral, "Dry run"
	case imp.Counts.Rejected > 0:
		return Warning, "Completed with rejections"
	default:
		return Success, "Completed"
	}
}

func importActivity(imp *importer.Import) string {
	done := Count(imp.Counts.Rows(), "row", "rows")
	if imp.TotalRows > 0 {
		done = Number(imp.Counts.Rows()) + " of " + Count(imp.TotalRows, "row", "rows")
	}
	switch {
	case imp.Status == models.ImportUploading:
		return "The file is being uploaded."
	case imp.Status == models.ImportQueued:
		return "Waiting for a worker to take it on."
	case imp.Status == models.ImportReading:
		return "Reading the whole file. Nothing is written yet."
	case imp.DryRun():
		return "Checked " + done + ". A dry run writes nothing."
	default:
		return "Imported " + done + ". You can leave this page."
	}
}

type importFigure struct {
	label, hint string
	value       int64
}

func importFigures(imp *importer.Import) []importFigure {
	c := imp.Counts
	figures := []importFigure{
		{"Created", "New users", c.Created}, {"Updated", "Matched and changed", c.Updated}, {"Unchanged", "Already the same", c.Unchanged},
		{"Suppressed", "Erased, so kept out", c.Suppressed}, {"Rejected", "Need mending", c.Rejected},
	}
	if imp.DryRun() {
		figures[0].label, figures[1].label = "To create", "To update"
	}
	return figures
}

// importSummary names the counts that are not zero.
func importSummary(imp *importer.Import) string {
	var parts []string
	for _, figure := range importFigures(imp) {
		if figure.value > 0 {
			parts = append(parts, Number(figure.value)+" "+strings.ToLower(figure.label))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "—")
}

// importFieldGroups are the standard fields that a column can go to.
var importFieldGroups = groupFields(nil, func(f *fields.Field) bool { return !f.Is(fields.ReadOnly) })

// importOwnTargets are a column's choices besides the standard fields.
func importOwnTargets(column *mapping.Column) []string {
	targets := []string{""}
	for _, target := range []string{column.Attribute(), column.Automatic, column.Target} {
		if fields.Lookup(target) == nil && !slices.Contains(targets, target) {
			targets = append(targets, target)
		}
	}
	return targets
}

func importTargetLabel(target string) string {
	switch f := fields.Find(target); {
	case target == "":
		return "Leave out"
	case f == nil:
		return Label(target[1:])
	case f.Custom() && f.Holder() == fields.Profiles:
		return "Extended profile: " + f.Label
	case f.Custom():
		return "Attribute: " + f.Label
	default:
		return f.Label
	}
}

var importDateOrders = []Option{
	{Value: "", Label: "As the dates in each column show"},
	{Value: "dmy", Label: "Day first: 03/04/1990 is 3 April"},
	{Value: "mdy", Label: "Month first: 03/04/1990 is March 4"},
}

var importEncodings = []Option{
	{Value: "", Label: "Detect it"},
	{Value: "utf-8", Label: "Unicode (UTF-8)"},
	{Value: "utf-16le", Label: "Unicode (UTF-16LE)"},
	{Value: "windows-1252", Label: "Western (Windows-1252)"},
	{Value: "macintosh", Label: "Western (Mac Roman)"},
	{Value: "windows-1250", Label: "Central European (Windows-1250)"},
	{Value: "windows-1251", Label: "Cyrillic (Windows-1251)"},
	{Value: "windows-1253", Label: "Greek (Windows-1253)"},
	{Value: "windows-1254", Label: "Turkish (Windows-1254)"},
	{Value: "windows-1255", Label: "Hebrew (Windows-1255)"},
	{Value: "windows-1256", Label: "Arabic (Windows-1256)"},
	{Value: "windows-1257", Label: "Baltic (Windows-1257)"},
	{Value: "shift_jis", Label: "Japanese (Shift JIS)"},
	{Value: "gbk", Label: "Simplified Chinese (GBK)"},
	{Value: "big5", Label: "Traditional Chinese (Big5)"},
	{Value: "euc-kr", Label: "Korean (EUC-KR)"},
}
