package views

import (
	"slices"

	"userdesk/internal/fields"
)

// fieldGroup is the fields under one heading of a menu.
type fieldGroup struct {
	Name   string
	Fields []Option
}

// groupFields lists the standard and custom fields that keep accepts, by group.
func groupFields(custom []*fields.Field, keep func(*fields.Field) bool) []fieldGroup {
	var groups []fieldGroup
	for _, f := range slices.Concat(fields.Standard, custom) {
		if !keep(f) {
			continue
		}
		i := slices.IndexFunc(groups, func(g fieldGroup) bool { return g.Name == f.Group })
		if i < 0 {
			i, groups = len(groups), append(groups, fieldGroup{Name: f.Group})
		}
		groups[i].Fields = append(groups[i].Fields, Option{Value: f.Pointer, Label: f.Label})
	}
	return groups
}
