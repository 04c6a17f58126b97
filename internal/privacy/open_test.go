package privacy_test

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestIdentifiersAreNeverGuessedAt(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	first := d.AddUser(ada)
	twin1, twin2 := d.AddUser(`{"external_id":"t1","email":"twin@example.com"}`), d.AddUser(`{"external_id":"t2","email":"TWIN@example.com"}`)
	byID, byEmail := d.AddUser(`{"external_id":"both@example.com"}`), d.AddUser(`{"external_id":"b2","email":"both@example.com"}`)
	d.AddUser(`{"external_id":"` + twin1.Sub + `"}`)
	d.open("b2", later)

	want := []struct {
		identifier string
		outcome    privacy.Outcome
		users      []*models.User
	}{
		{" ADA@EXAMPLE.COM ", privacy.Matched, []*models.User{first}},
		{"ada-1", privacy.Repeated, []*models.User{first}},
		{"ADA-1", privacy.Unmatched, nil},
		{"twin@example.com", privacy.Ambiguous, []*models.User{twin1, twin2}},
		{"both@example.com", privacy.Ambiguous, []*models.User{byEmail, byID}},
		{strings.ToUpper(twin1.Sub), privacy.Matched, []*models.User{twin1}},
		{"b2", privacy.AlreadyOpen, []*models.User{byEmail}},
		{"nobody@example.com", privacy.Unmatched, nil},
		{"Nobody@example.com", privacy.Repeated, nil},
	}
	var identifiers []string
	for _, w := range want {
		identifiers = append(identifiers, w.identifier)
	}
	for i, m := range must(d.Privacy.Preview(t.Context(), d.Acme, models.RequestErasure, identifiers))(t) {
		testenv.Equal(t, fmt.Sprint(m.Identifier, m.Outcome, subsOf(m.Users)), fmt.Sprint(want[i].identifier, want[i].outcome, subsOf(want[i].users)))
	}

	_, err := d.Privacy.Open(t.Context(), d.Caller, "twin@example.com", rightNow)
	refusal := testenv.Refused(t, err, models.KindConflict)
	testenv.Equal(t, refusal.Code, directory.CodeAmbiguous)
	testenv.Equal(t, refusal.Candidates, []string{twin1.Sub, twin2.Sub})

	ids := d.openAll(identifiers, later)
	testenv.Equal(t, len(ids), 4)
	testenv.Equal(t, d.get(ids[2]).Sub, twin1.Sub)
	testenv.Equal(t, d.User("ada-1").DeleteAt, d.get(ids[0]).RunAt)
	testenv.Equal(t, must(d.Privacy.CancelTogether(t.Context(), d.Caller, ids[1]))(t), 4)
	testenv.Equal(t, d.User("ada-1").DeleteAt.IsZero(), true)
	testenv.Equal(t, d.User("b2").DeleteAt.IsZero(), false)
}

func subsOf(users []*models.User) (subs []string) {
	for _, u := range users {
		subs = append(subs, u.Sub)
	}
	return subs
}

func TestListIsOpenedOnlyAsItWasPreviewed(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	identifiers := []string{"ada@example.com", "other"}
	seen := d.Privacy.Fingerprint(must(d.Privacy.Preview(t.Context(), d.Acme, models.RequestErasure, identifiers))(t))
	d.AddUser(ada)
	_, err := d.Privacy.OpenAll(t.Context(), d.Caller, identifiers, seen, rightNow)
	testenv.Refused(t, err, models.KindConflict)
	testenv.Equal(t, d.count("requests"), 0)
	testenv.Equal(t, len(d.openAll(identifiers, privacy.Opening{Type: models.RequestErasure, MatchedOnly: true})), 1)
}

func TestOneOpenErasureAPerson(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddUser(ada)
	for _, names := range [][]string{{"ada-1", "ada@example.com"}, {"nobody@example.com", "NOBODY@example.com"}} {
		var opened atomic.Int64
		var all sync.WaitGroup
		for i := range 10 {
			all.Go(func() {
				if _, err := d.Privacy.Open(t.Context(), d.Caller, names[i%2], later); err == nil {
					opened.Add(1)
				} else if models.AsError(err).Code != privacy.CodeAlreadyOpen {
					t.Error(err)
				}
			})
		}
		all.Wait()
		testenv.Equal(t, opened.Load(), 1)
	}
	for _, which := range []string{"user_id <> 0", "user_id = 0"} {
		err := d.DB.Gorm(t.Context()).Exec(`INSERT INTO requests SELECT (jsonb_populate_record(r, '{"id": 99, "reference": "copy"}')).* FROM requests r WHERE ` + which).Error
		testenv.Equal(t, database.HasCode(err, database.UniqueViolation), true)
	}
	d.open("ada-1", access)
}

func TestBadOpeningsNameTheirField(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for field, change := range map[string]func(*privacy.Opening){
		"type":           func(o *privacy.Opening) { o.Type = "" },
		"regulation":     func(o *privacy.Opening) { o.Regulation = "lgpd" },
		"channel":        func(o *privacy.Opening) { o.Channel = "pigeon" },
		"identity_check": func(o *privacy.Opening) { o.IdentityCheck = "\x00" },
		"ticket":         func(o *privacy.Opening) { o.Ticket = "\xff" },
		"note":           func(o *privacy.Opening) { o.Note = strings.Repeat("x", 2001) },
		"received_on":    func(o *privacy.Opening) { o.ReceivedOn = d.Now().Add(day) },
	} {
		o := later
		change(&o)
		_, err := d.Privacy.Open(t.Context(), d.Caller, "a", o)
		testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, field)
	}
	for _, identifier := range []string{"", " ", "a\x00", "\xff", strings.Repeat("x", 321)} {
		_, err := d.Privacy.Open(t.Context(), d.Caller, identifier, later)
		testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, "user")
	}
	for _, text := range []string{"2027-02-30", "31.01.2027", "0001-01-01"} {
		_, err := privacy.ParseDay(text)
		testenv.Refused(t, err, models.KindInvalid)
	}
	_, err := d.Privacy.Open(t.Context(), d.operator(1, models.RoleAgent), "a", rightNow)
	testenv.Refused(t, err, models.KindForbidden)
	testenv.Equal(t, d.count("requests"), 0)
}

func TestRequestsStayInTheirWorkspace(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	other := models.CommandCaller(d.AddWorkspace("other"))
	d.AddUser(ada)
	d.WriteAs(other, ada)
	r := d.open("ada-1", later)
	_, err := d.Privacy.Cancel(t.Context(), other, r.ID)
	testenv.Refused(t, err, models.KindNotFound)
	_, err = d.Privacy.CancelTogether(t.Context(), other, r.ID)
	testenv.Refused(t, err, models.KindConflict)

	d.Advance(8 * day)
	d.work()
	testenv.Equal(t, must(d.Privacy.LiftRequests(t.Context(), other, []int64{r.ID}))(t), 0)
	testenv.Equal(t, d.WriteAs(other, ada)[0].Outcome, directory.Unchanged)
	testenv.Equal(t, d.Write(ada)[0].Outcome, directory.Suppressed)
}

func TestListingReturnsEachRequestOnce(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.openAll([]string{"a", "b", "c", "d"}, later)
	d.open("e", access)
	var seen []string
	for cursor, more := "", true; more; more = cursor != "" {
		page, next, err := d.Privacy.List(t.Context(), d.Acme, privacy.Filter{Type: models.RequestErasure}, cursor, 2)
		testenv.OK(t, err)
		seen, cursor = append(seen, page[0].Identifier, page[1].Identifier), next
	}
	testenv.Equal(t, seen, []string{"d", "c", "b", "a"})
	testenv.Equal(t, must(d.Privacy.ListAt(t.Context(), d.Acme, privacy.Filter{}, 4, 2))(t)[0].Identifier, "a")
	_, _, err := d.Privacy.List(t.Context(), d.Acme, privacy.Filter{}, "forged", 2)
	testenv.Refused(t, err, models.KindInvalid)
}

func TestReadIdentifiers(t *testing.T) {
	t.Parallel()
	utf16 := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("Email\tName\r\né@example.com\tÉ\r\n"))(t)
	for list, want := range map[string][]string{
		" a@example.com \r\n\r\nauth0|1, 2\n":                             {"a@example.com", "auth0|1, 2"},
		"a@example.com; b@example.com;":                                   {"a@example.com", "b@example.com"},
		`"Wick, John" <j@example.com>`:                                    {"j@example.com"},
		"\ufeffemail\na@example.com":                                      {"a@example.com"},
		"id;E-Mail;external_id\n1;a@example.com;x\n2;b@example.com;\n3;;": {"x", "b@example.com"},
		"external_id\n'-7":                                                {"-7"},
		utf16:                                                             {"é@example.com"},
	} {
		testenv.Equal(t, must(privacy.ReadIdentifiers("list", strings.NewReader(list)))(t), want)
	}
	testenv.Equal(t, len(must(privacy.ReadIdentifiers("list", strings.NewReader(strings.Repeat("a\n", 10_000))))(t)), 10_000)
	for list, reason := range map[string]string{
		"\n":                          "at least one",
		"PK\x03\x04\x00":              "not plain text",
		"1\tAda":                      "not one identifier",
		"email\n\"a@example.com":      "cannot be read",
		strings.Repeat("a\n", 10_001): "limit of 10,000",
	} {
		_, err := privacy.ReadIdentifiers("list", strings.NewReader(list))
		if refusal := testenv.Refused(t, err, models.KindInvalid); refusal.Field != "list" || !strings.Contains(refusal.Message, reason) {
			t.Errorf("got %+v, want %q", refusal, reason)
		}
	}
}
