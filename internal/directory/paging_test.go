package directory_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/models"
)

const tiedUsers = 40

// addTiedUsers adds users whose values are mostly equal or missing.
func addTiedUsers(a *testenv.App) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var records []string
	for i := range tiedUsers {
		records = append(records, fmt.Sprintf(
			`{"external_id":"id-%d","name":%s,"company":%s,"email":%s,"disabled":%s,"last_seen_at":%s,"created_at":%s,"custom_attributes":{"n":%s}}`,
			i, pick(`"Émile"`, `"emile"`, `"Zoe"`, "null"), pick(`"b"`, `"B"`, `"`+strings.Repeat("a", 5000)+`"`, "null"),
			pick(`"x@example.com"`, "null"), pick("true", "false"), pick(`"2020-01-01T00:00:00.000001Z"`, `"2020-01-01T00:00:00Z"`, "null"),
			pick(`"2021-01-01T00:00:00Z"`, `"1960-01-01T00:00:00Z"`), pick("9", "10", "1.50", `"text"`, `""`, "null")))
	}
	a.Write(records...)
}

func stream(t *testing.T, a *testenv.App, q directory.Query) (ids []string) {
	t.Helper()
	testenv.OK(t, a.DB.Snapshot(t.Context(), func(tx *database.Tx) error {
		return a.Users.Stream(tx, a.Caller, q, fields.SetOf(fields.ExternalID), func(u *models.User) error {
			ids = append(ids, strings.Clone(u.ExternalID))
			return nil
		})
	}))
	return ids
}

func TestEveryWayToPageGivesEveryoneOnce(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	addTiedUsers(a)
	for i, field := range []string{
		"", "/name", "/company", "/email", "/disabled", "/last_seen_at", "/created_at", "/updated_at", "/sub", "/custom_attributes/n", directory.PublicID,
	} {
		for _, text := range []string{"", "id-1"} {
			q := directory.Query{Text: text, Sort: directory.Sort{Field: field, Descending: (i+len(text)/4)%2 == 1}}
			want := stream(t, a, q)
			testenv.Equal(t, len(slices.Compact(slices.Sorted(slices.Values(want)))), map[string]int{"": tiedUsers, "id-1": 11}[text])
			size := len(want)/5 + 1

			var forward, numbered []string
			page := &directory.Page{}
			for first := true; first || page.Next != ""; first = false {
				users, total, err := a.Users.ListAt(t.Context(), a.Caller, q, int64(len(numbered)), size)
				testenv.OK(t, err)
				testenv.Equal(t, int(total), len(want))
				page, err = a.Users.List(t.Context(), a.Caller, q, page.Next, size)
				testenv.OK(t, err)
				testenv.Equal(t, page.Previous == "", first)
				forward, numbered = append(forward, externalIDs(page.Users)...), append(numbered, externalIDs(users)...)
			}
			backward := externalIDs(page.Users)
			for page.Previous != "" {
				var err error
				page, err = a.Users.List(t.Context(), a.Caller, q, page.Previous, size-1)
				testenv.OK(t, err)
				backward = append(externalIDs(page.Users), backward...)
			}
			if !slices.Equal(forward, want) || !slices.Equal(backward, want) || !slices.Equal(numbered, want) {
				t.Errorf("%+v\nstreamed %v\nforward  %v\nbackward %v\nnumbered %v", q, want, forward, backward, numbered)
			}
		}
	}
}

func TestSortOrder(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(
		`{"external_id":"none"}`,
		`{"external_id":"z","name":"Zoe","custom_attributes":{"n":10}}`,
		`{"external_id":"e","given_name":"Émile","custom_attributes":{"n":"text"}}`,
		`{"external_id":"f","name":"fay","custom_attributes":{"n":9}}`,
	)
	for sort, want := range map[directory.Sort]string{
		{Field: "/name"}: "e f z none", {Field: "/name", Descending: true}: "z f e none", {Field: "/custom_attributes/n"}: "f z e none",
	} {
		testenv.Equal(t, strings.Join(find(t, a, directory.Query{Sort: sort}), " "), want)
	}
}

func TestCursorBelongsToItsListing(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	addTiedUsers(a)
	byEmail := directory.Query{Sort: directory.Sort{Field: "/email"}}
	page, err := a.Users.List(t.Context(), a.Caller, byEmail, "", 1)
	testenv.OK(t, err)

	_, err = a.Users.List(t.Context(), a.Caller, directory.Query{}, page.Next, 1)
	testenv.Refused(t, err, models.KindInvalid)
	_, err = a.Users.List(t.Context(), models.CommandCaller(a.AddWorkspace("other")), byEmail, page.Next, 1)
	testenv.Refused(t, err, models.KindInvalid)
	_, err = a.Users.List(t.Context(), a.Caller, byEmail, page.Next[4:], 1)
	testenv.Refused(t, err, models.KindInvalid)
}

func TestNumberedPagesSeeWritesBetweenThem(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(`{"external_id":"a"}`, `{"external_id":"b"}`)
	newest := directory.Query{Sort: directory.Sort{Descending: true}}
	_, _, err := a.Users.ListAt(t.Context(), a.Caller, newest, 0, 1)
	testenv.OK(t, err)
	a.AddUser(`{"external_id":"c"}`)
	users, total, err := a.Users.ListAt(t.Context(), a.Caller, newest, 1, 1)
	testenv.OK(t, err)
	testenv.Equal(t, fmt.Sprint(externalIDs(users), total), "[b] 3")
}

func TestNoWriteLandsBehindACursor(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	const writers, each = 4, 15
	var writing sync.WaitGroup
	for w := range writers {
		writing.Go(func() {
			for i := range each {
				if _, err := a.Users.Write(t.Context(), a.Caller, a.Patches(fmt.Sprintf(`{"external_id":"%d-%d"}`, w, i))...); err != nil {
					t.Error(err)
				}
			}
		})
	}
	done := make(chan struct{})
	go func() { writing.Wait(); close(done) }()

	seen, resume := 0, ""
	for finished := false; !finished; {
		select {
		case <-done:
			finished = true
		default:
		}
		page, err := a.Users.List(t.Context(), a.Caller, directory.Query{Sort: directory.Sort{Field: "/updated_at"}}, resume, 100)
		testenv.OK(t, err)
		if seen += len(page.Users); page.Resume != "" {
			resume = page.Resume
		}
	}
	testenv.Equal(t, seen, writers*each)
}

func TestStreamStopsAtTheFirstError(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	addTiedUsers(a)
	full, seen := errors.New("the disk is full"), 0
	err := a.DB.Snapshot(t.Context(), func(tx *database.Tx) error {
		return a.Users.Stream(tx, a.Caller, directory.Query{}, fields.All, func(*models.User) error {
			seen++
			return full
		})
	})
	testenv.Equal(t, errors.Is(err, full) && seen == 1, true)
	testenv.Equal(t, len(stream(t, a, directory.Query{})), tiedUsers)
}
