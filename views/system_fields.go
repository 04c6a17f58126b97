package views

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"userdesk/internal/connectors"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

const (
	// systemMapPrefix and a column's name make the name of the field that maps it.
	systemMapPrefix = "map:"
	// systemLeaveOut is that field's value for a column that is not read. Empty leaves the choice to the importer.
	systemLeaveOut = "-"
)

var systemPurposes = map[models.SystemKind]string{
	models.SystemSource:        "Read users from your own database with a SELECT, now or on a schedule.",
	models.SystemTarget:        "Run your DELETE or UPDATE statements for each person who is erased.",
	models.SystemWebhook:       "Send your application a signed call for each person who is erased.",
	models.SystemManual:        "Have an operator erase the person at a vendor with no API, and tick it off.",
	models.SystemNotifications: "Get a signed call, with ids only, when a request or an export moves on.",
}

var (
	verbatimInput = templ.Attributes{"spellcheck": "false", "autocapitalize": "off", "autocomplete": "off"}
	sqlInput      = templ.Attributes{"spellcheck": "false", "autocapitalize": "off", "data-sql": true}
)

// SystemNumbers gives a definition's numbers by the names of their fields.
func SystemNumbers(d *models.SystemDefinition) map[string]*int {
	return map[string]*int{
		"every_minutes": &d.EveryMinutes, "overlap_minutes": &d.OverlapMinutes, "max_rows": &d.MaxRows, "callback_hours": &d.CallbackHours,
	}
}

// SystemForm returns the form that shows a definition.
func SystemForm(d models.SystemDefinition) *Form {
	form := NewForm("name", d.Name, "query", d.Query, "changed_at", d.ChangedAt, "statements", sqlScript(d.Statements),
		"check", d.Check, "access_queries", sqlScript(d.AccessQueries), "instructions", d.Instructions)
	for name, number := range SystemNumbers(&d) {
		if *number != 0 {
			form.Values.Set(name, strconv.Itoa(*number))
		}
	}
	for _, event := range d.Events {
		form.SetChecked(string(event), true)
	}
	for column, pointer := range d.Mapping {
		form.Values.Set(systemMapPrefix+column, cmp.Or(pointer, systemLeaveOut))
	}
	return form
}

// SystemMapping returns the corrections to the mapping that a source's form holds.
func SystemMapping(form *Form) map[string]string {
	pointers := map[string]string{}
	for name := range form.Values {
		column, isColumn := strings.CutPrefix(name, systemMapPrefix)
		if choice := form.Get(name); isColumn && choice == systemLeaveOut {
			pointers[column] = ""
		} else if isColumn && choice != "" {
			pointers[column] = choice
		}
	}
	return pointers
}

func sqlScript(statements []string) string {
	if len(statements) == 0 {
		return ""
	}
	return strings.Join(statements, ";\n") + ";"
}

// sourceColumns are the columns of a preview. With none they are the corrected ones, so that saving keeps them.
func sourceColumns(form *Form, trial *connectors.Trial) (columns []mapping.Column) {
	if trial != nil && trial.Plan != nil {
		return trial.Plan.Columns
	}
	for _, name := range slices.Sorted(maps.Keys(SystemMapping(form))) {
		columns = append(columns, mapping.Column{Profile: mapping.Profile{Name: name}})
	}
	return columns
}

func sourceTargets(column mapping.Column, chosen string, previewed bool) []Option {
	automatic := "Automatic"
	if previewed {
		automatic = importTargetLabel(column.Automatic) + " (automatic)"
	}
	options := []Option{{Label: automatic}, {Value: systemLeaveOut, Label: "Leave out"}, {Value: column.Attribute(), Label: importTargetLabel(column.Attribute())}}
	for _, group := range importFieldGroups {
		options = append(options, group.Fields...)
	}
	if !slices.ContainsFunc(options, func(option Option) bool { return option.Value == chosen }) {
		options = append(options, Option{Value: chosen, Label: importTargetLabel(chosen)})
	}
	return options
}

func systemSchedule(minutes int) string {
	switch {
	case minutes == 0:
		return "Only when started"
	case minutes%(24*60) == 0:
		return "Every " + strings.TrimPrefix(Count(minutes/(24*60), "day", "days"), "1 ")
	case minutes%60 == 0:
		return "Every " + strings.TrimPrefix(Count(minutes/60, "hour", "hours"), "1 ")
	default:
		return "Every " + strings.TrimPrefix(Count(minutes, "minute", "minutes"), "1 ")
	}
}

func systemSchedules(form *Form) []Option {
	choices := []int{5, 15, 60, 6 * 60, 24 * 60}
	if own, _ := strconv.Atoi(form.Get("every_minutes")); own > 0 && !slices.Contains(choices, own) {
		choices = append(choices, own)
	}
	options := []Option{{Label: systemSchedule(0)}}
	for _, minutes := range slices.Sorted(slices.Values(choices)) {
		options = append(options, Option{Value: strconv.Itoa(minutes), Label: systemSchedule(minutes)})
	}
	return options
}

func eventLabel(event models.Event) string { return Label(strings.ReplaceAll(string(event), ".", " ")) }

// systemURL is a system's page, or an action below it. An unsaved system has the list's path.
func systemURL(ctx context.Context, system *models.System, action ...string) string {
	if system.ID == 0 {
		return URL(ctx, "settings", "systems")
	}
	return URL(ctx, append([]string{"settings", "systems", ID(system.ID)}, action...)...)
}

func mayChangeSystem(ctx context.Context, kind models.SystemKind) bool {
	return connectors.Author{Caller: ViewerOf(ctx).Caller, Owner: IsOwner(ctx)}.MayChange(kind)
}
