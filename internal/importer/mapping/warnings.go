package mapping

import (
	"fmt"
	"slices"

	"userdesk/internal/fields"
)

// maxIDColumns is how many fit in the bits of a combination.
const maxIDColumns = 8

// idUse notes which id columns are filled together in a row.
type idUse struct {
	columns      []int
	combinations [1 << maxIDColumns]bool
}

func (u *idUse) addColumn(name string, position int) {
	if len(u.columns) < maxIDColumns && meaning(name) == fields.ExternalID.Pointer {
		u.columns = append(u.columns, position)
	}
}

func (u *idUse) observe(cells []Cell) {
	combination := 0
	for bit, i := range u.columns {
		if i < len(cells) && cells[i].Text != "" && !cells[i].null() && cells[i].Text != `""` && !isPlaceholder(cells[i].Text) {
			combination |= 1 << bit
		}
	}
	u.combinations[combination] = true
}

// givers names the columns that give some row its external id, from the best to the least.
func (u *idUse) givers(p *Plan) (names []string) {
	better := 0
	for _, i := range p.order {
		bit := slices.Index(u.columns, i)
		if bit < 0 || p.Columns[i].field != fields.ExternalID {
			continue
		}
		for combination, seen := range u.combinations {
			if seen && combination&(1<<bit) != 0 && combination&better == 0 {
				names = append(names, p.Columns[i].Name)
				break
			}
		}
		better |= 1 << bit
	}
	return names
}

// Warnings says where a plan for the surveyed columns may read the file otherwise than it was meant.
func (s *Survey) Warnings(p *Plan) (warnings []string) {
	if names := s.ids.givers(p); len(names) > 1 {
		warnings = append(warnings, fmt.Sprintf("Rows with no “%[1]s” take their external id from “%[2]s”. Two people who have the same value, one in each column, become one user. "+
			"If the columns number people differently, leave one out (on the command line: --map '%[2]s=').", names[0], names[1]))
	}
	for i := range p.Columns {
		if c := &p.Columns[i]; c.Dated() && s.traits[i].shortYears.MayComeFirst() {
			warnings = append(warnings, fmt.Sprintf("The dates in “%s” are read with the year last, but all could have the year first. If they do, write them as YYYY-MM-DD.", c.Name))
		}
	}
	return warnings
}
