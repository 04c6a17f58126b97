package mapping_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"userdesk/internal/fields"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/importer/reader"
	"userdesk/internal/testenv"
	"userdesk/models"
)

var now = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func planOf(ctx context.Context, content string, choices mapping.Choices) (*mapping.Plan, [][]mapping.Cell, error) {
	file, err := reader.Open(ctx, strings.NewReader(content), "")
	if err != nil {
		return nil, nil, err
	}
	var survey mapping.Survey
	var rows [][]mapping.Cell
	for row, err := range file.Rows() {
		if err != nil {
			return nil, nil, err
		}
		survey.Observe(file.Columns(), row.Cells)
		rows = append(rows, row.Cells)
	}
	choices.ThisYear = now.Year()
	plan, err := mapping.New(survey.Profiles, choices)
	if err != nil {
		return nil, nil, err
	}
	return plan, rows, plan.Check()
}

// describe gives every value that a row sets, as "name=text" in the record's order, or "! reason".
func describe(plan *mapping.Plan, row []mapping.Cell) string {
	patch, err := plan.Patch(row)
	if err != nil {
		return "! " + err.Error()
	}
	user := &models.User{Sub: patch.Values().Sub}
	patch.Apply(user, now)
	var values []string
	for _, f := range fields.Standard {
		if !f.Same(user, &models.User{}) {
			text, _ := f.Cell(user, now)
			values = append(values, fields.DottedName(f.Pointer)+"="+text)
		}
	}
	return strings.Join(values, " ")
}

func expectUsers(t *testing.T, content string, choices mapping.Choices, want ...string) *mapping.Plan {
	t.Helper()
	plan, rows, err := planOf(t.Context(), content, choices)
	testenv.OK(t, err)
	var users []string
	for _, row := range rows {
		users = append(users, describe(plan, row))
	}
	testenv.Equal(t, users, want)
	return plan
}
