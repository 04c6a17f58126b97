package mapping

import (
	"fmt"
	"slices"
	"strings"

	"userdesk/internal/importer/dates"
	"userdesk/models"
)

const namesInMessage = 30

// Check returns what must be settled before anything is written: a missing identifier, or the order of day and month.
func (p *Plan) Check() error {
	if len(p.Columns) > 0 && !slices.ContainsFunc(p.Columns, func(c Column) bool { return isIdentifier(c.Target) }) {
		return models.Invalid(FieldMapping, "No column identifies a user. The columns are %s. "+
			"Map one to the email or the external id (on the command line: --map '%s=/external_id').", p.names(), p.Columns[0].Name)
	}
	for _, c := range p.Columns {
		if _, settled := c.Dates.Order(); settled || !c.Dated() || p.choices.DateOrder != "" {
			continue
		}
		doubt := fmt.Sprintf("“%s” could be day first or month first, and no other date there settles it", c.Dates.Ambiguous)
		if c.Dates.DayFirst != "" {
			doubt = fmt.Sprintf("“%s” is day first but “%s” is month first", c.Dates.DayFirst, c.Dates.MonthFirst)
		}
		return models.Invalid(FieldDateOrder, "In the column “%s”, %s. Choose the date order (on the command line: --date-order dmy or --date-order mdy).", c.Name, doubt)
	}
	return nil
}

// Dropped names the secrets that are left out: whole columns, and keys inside their values.
func (p *Plan) Dropped() []string {
	dropped := []string{}
	for _, c := range p.Columns {
		if c.Secret {
			dropped = append(dropped, c.Name)
		} else if c.Target != "" {
			for _, nested := range c.NestedSecrets {
				dropped = append(dropped, c.Name+"."+nested)
			}
		}
	}
	return dropped
}

// HasOrderedDates reports whether any column has dates that are written with the day or the month first.
func (p *Plan) HasOrderedDates() bool {
	return slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Dates != dates.Evidence{} })
}

func (p *Plan) names() string {
	var names []string
	for _, c := range p.Columns[:min(len(p.Columns), namesInMessage)] {
		names = append(names, "“"+Shorten(c.Name)+"”")
	}
	if more := len(p.Columns) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ")
}
