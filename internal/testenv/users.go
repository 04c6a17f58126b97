package testenv

import (
	"slices"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Write sends JSON records through the write path of Acme, and returns each one's result.
func (a *App) Write(records ...string) []directory.Result {
	a.t.Helper()
	return a.WriteAs(a.Caller, records...)
}

// WriteAs is Write for another caller or workspace.
func (a *App) WriteAs(caller models.Caller, records ...string) []directory.Result {
	a.t.Helper()
	var results []directory.Result
	for batch := range slices.Chunk(a.Patches(records...), directory.MaxBatch) {
		written, err := a.Users.Write(a.t.Context(), caller, batch...)
		OK(a.t, err)
		results = append(results, written...)
	}
	return results
}

// Patches parses JSON records.
func (a *App) Patches(records ...string) []*fields.Patch {
	a.t.Helper()
	patches := make([]*fields.Patch, len(records))
	for i, record := range records {
		var err error
		patches[i], err = fields.ParseRecord([]byte(record))
		OK(a.t, err)
	}
	return patches
}

// AddUser creates a user in Acme from a JSON record.
func (a *App) AddUser(record string) *models.User {
	a.t.Helper()
	result := a.Write(record)[0]
	if result.Outcome != directory.Created {
		a.t.Fatalf("the user was %s (%v), not created", result.Outcome, result.Err)
	}
	return result.User
}

// User loads the user of Acme whose sub or external id is id.
func (a *App) User(id string) *models.User {
	a.t.Helper()
	user, err := a.Users.Get(a.t.Context(), a.Acme, id)
	OK(a.t, err)
	return user
}
