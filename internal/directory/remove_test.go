package directory_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/testenv"
	"userdesk/models"
)

// erase does the directory's part of an erasure.
func erase(t *testing.T, a *testenv.App, user *models.User, purgeAt time.Time) (held directory.Holdings) {
	t.Helper()
	testenv.OK(t, a.DB.Transact(t.Context(), func(tx *database.Tx) error {
		_, err := a.Users.LockWrites(tx, a.Acme)
		testenv.OK(t, err)
		testenv.OK(t, a.Users.TraceOf(tx, a.Acme, []*models.User{user}).ForgetSearches())
		holdings, err := a.Users.Remove(tx, a.Acme, []*models.User{user}, purgeAt)
		testenv.OK(t, err)
		held = holdings[user.ID]
		for _, hash := range a.Users.SuppressionHashes(a.Acme, directory.IdentifiersOf(user)) {
			testenv.OK(t, tx.Exec("INSERT INTO suppressions VALUES (?, ?, 1, now())", a.Acme.ID, hash).Error)
		}
		return nil
	}))
	return held
}

func TestRemoveTakesAllThatAUserOwns(t *testing.T) {
	t.Parallel()
	a, ctx := testenv.New(t), t.Context()
	user := a.AddUser(wholeRecord)
	a.AddUser(`{"external_id":"stays","custom_attributes":{"big":1}}`)
	testenv.OK(t, a.Users.AddNote(ctx, a.Caller, "c-1", "Called twice"))
	testenv.OK(t, a.Users.AddNote(ctx, a.Caller, "c-1", "Called twice"))
	visit := models.Visit{ID: "v", StartedAt: a.Now(), EndedAt: a.Now()}
	testenv.OK(t, a.Users.AddVisits(ctx, a.Caller, "c-1", []models.Visit{visit, visit}))
	testenv.OK(t, a.Users.AddVisits(ctx, a.Caller, "c-1", []models.Visit{visit}))
	file, err := a.Users.AddFile(ctx, a.Caller, "c-1", "replay.bin", strings.NewReader("recording"))
	testenv.OK(t, err)
	stored := func() bool {
		testenv.OK(t, a.Users.PurgeDueFiles(ctx))
		_, err := a.Blobs.Get(ctx, file.BlobKey)
		return !errors.Is(err, blob.ErrNotFound)
	}

	testenv.Equal(t, erase(t, a, user, a.Now().Add(time.Hour)), directory.Holdings{Grants: 2, Profiles: 1, Visits: 1, Notes: 1, Files: 1})
	left, err := a.Users.HoldingsOf(ctx, a.Acme, &models.User{ID: user.ID})
	testenv.OK(t, err)
	testenv.Equal(t, left[user.ID], directory.Holdings{})
	custom, err := a.Users.CustomFields(ctx, a.Acme)
	testenv.OK(t, err)
	count, err := a.Users.Count(ctx, a.Caller, directory.Query{})
	testenv.OK(t, err)
	signUps, err := a.Users.SignUpsByWeek(ctx, a.Acme, a.Now().AddDate(0, 0, -8), 2)
	testenv.OK(t, err)
	testenv.Equal(t, fmt.Sprint(len(custom), count, signUps), "1 1 [0 1]")

	testenv.Equal(t, stored(), true)
	a.Advance(time.Hour)
	testenv.Equal(t, stored(), false)
}

func TestErasedPeopleAreSuppressed(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	user := a.AddUser(`{"external_id":"gone","email":"shared@example.com","alternate_email":"own@example.com"}`)
	a.Write(`{"external_id":"partner","email":"shared@example.com"}`, `{"external_id":"third"}`)
	erase(t, a, user, a.Now())
	for record, want := range map[string]directory.Outcome{
		`{"external_id":"gone"}`:                                               directory.Suppressed,
		`{"sub":"` + user.Sub + `"}`:                                           directory.Suppressed,
		`{"external_id":"` + user.Sub + `"}`:                                   directory.Suppressed,
		`{"email":"shared@example.com","name":"Whose?"}`:                       directory.Suppressed,
		`{"external_id":"Own@example.com"}`:                                    directory.Suppressed,
		`{"email":"OWN@example.com"}`:                                          directory.Suppressed,
		`{"external_id":"new","email":"shared@example.com"}`:                   directory.Suppressed,
		`{"external_id":"third","email":"own@example.com"}`:                    directory.Suppressed,
		`{"external_id":"partner","email":"shared@example.com","name":"Stay"}`: directory.Updated,
	} {
		if got := a.Write(record)[0].Outcome; got != want {
			t.Errorf("%s was %s, want %s", record, got, want)
		}
	}
	testenv.Equal(t, a.WriteAs(models.CommandCaller(a.AddWorkspace("other")), `{"external_id":"gone"}`)[0].Outcome, directory.Created)
}

func TestErasureForgetsOnlySearchesAboutThePerson(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	user := a.AddUser(`{"external_id":"7","name":"Mara Popescu","email":"mara@example.com","custom_attributes":{"plan":"pro","card":"X-991"}}`)
	a.AddUser(`{"external_id":"8","email":"other@example.com","custom_attributes":{"plan":"pro"}}`)
	for name, q := range map[string]directory.Query{
		"Domain 2027":   {Text: "@example.com"},
		"Plan":          {Filters: []directory.Filter{filter("/custom_attributes/plan", directory.Is, "pro")}},
		"Like Popescu":  {Text: "other"},
		"gone fragment": {Text: "popes"},
		"gone value":    {Filters: []directory.Filter{filter("/custom_attributes/card", directory.Is, "X-991")}},
		"gone negative": {Filters: []directory.Filter{filter("/email", directory.IsNot, "MARA@example.com")}},
	} {
		testenv.OK(t, a.Users.SaveSearch(t.Context(), a.Caller, name, q))
	}
	erase(t, a, user, a.Now())
	saved, err := a.Users.SavedSearches(t.Context(), a.Caller)
	testenv.OK(t, err)
	var names []string
	for _, search := range saved {
		names = append(names, strings.Fields(search.Name)[0])
	}
	testenv.Equal(t, names, []string{"Domain", "Plan", "Search"})
}

func TestRestrictedUsersAreLeftOutAndUnchangeable(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	user := a.AddUser(`{"external_id":"held","name":"A"}`)
	a.AddUser(`{"external_id":"free"}`)
	testenv.OK(t, a.DB.Transact(t.Context(), func(tx *database.Tx) error { return a.Users.SetRestrictedAt(tx, a.Acme, user.ID, a.Now()) }))
	for restricted, want := range map[directory.Restricted][]string{
		directory.WithoutRestricted: {"free"}, directory.WithRestricted: {"held", "free"}, directory.OnlyRestricted: {"held"},
	} {
		q := directory.Query{Restricted: restricted}
		testenv.Equal(t, find(t, a, q), want)
		count, err := a.Users.Count(t.Context(), a.Caller, q)
		testenv.OK(t, err)
		testenv.Equal(t, int(count), len(want))
	}
	testenv.Equal(t, a.Write(`{"external_id":"held","name":"B"}`)[0].Err.Code, directory.CodeRestricted)
	_, err := a.Users.AddFile(t.Context(), a.Caller, "held", "f", strings.NewReader(""))
	testenv.Equal(t, testenv.Refused(t, err, models.KindConflict).Code, directory.CodeRestricted)
}

func TestUploadThatRacesAnErasureLeavesNoFile(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	user := a.AddUser(`{"external_id":"a"}`)
	content, sender := io.Pipe()
	result := make(chan error)
	go func() {
		_, err := a.Users.AddFile(t.Context(), a.Caller, "a", "late.bin", content)
		result <- err
	}()
	_, err := sender.Write([]byte("begun"))
	testenv.OK(t, err)
	erase(t, a, user, a.Now())
	testenv.OK(t, a.Users.PurgeDueFiles(t.Context()))
	testenv.OK(t, sender.Close())
	testenv.Refused(t, <-result, models.KindNotFound)
	for entry, err := range a.Blobs.List(t.Context(), "files/") {
		t.Errorf("left behind: %v %v", entry, err)
	}
}
