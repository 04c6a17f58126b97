package directory_test

import (
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func externalIDs(users []*models.User) []string {
	var ids []string
	for _, u := range users {
		ids = append(ids, u.ExternalID)
	}
	return ids
}

func find(t *testing.T, a *testenv.App, q directory.Query) []string {
	t.Helper()
	page, err := a.Users.List(t.Context(), a.Caller, q, "", directory.MaxPageSize)
	testenv.OK(t, err)
	return externalIDs(page.Users)
}

func outcomes(results []directory.Result) []directory.Outcome {
	var all []directory.Outcome
	for _, result := range results {
		all = append(all, result.Outcome)
	}
	return all
}

func filter(field string, operator directory.Operator, values ...string) directory.Filter {
	return directory.Filter{Field: field, Operator: operator, Values: values}
}
