package directory_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/models"
)

// wholeRecord is written as Userdesk writes records, but for updated_at.
const wholeRecord = `{"sub":"0a1b2c3d-0000-4000-8000-000000000001","external_id":"c-1","distinct_ids":["d-1",""],"preferred_username":"mara",` +
	`"email":"Mara@example.com","email_verified":true,"phone_number":"+40 700 000 000","phone_number_verified":true,` +
	`"alternate_email":"m@example.org","alternate_phone":"0700","name":"Mara \"M\" Pop\n","given_name":"Mara","middle_name":"I","family_name":"Pop",` +
	`"nickname":"😀","profile":"p","picture":"q","website":"w","gender":"x","birthdate":"1961-12-25","zoneinfo":"Europe/Bucharest","locale":"ro",` +
	`"address":{"formatted":"f","street_address":"s","district":"d","locality":"l","region":"r","postal_code":"00123","country":"RO"},` +
	`"company":"c","company_url":"u","job_title":"j","activities":["a"],"interests":["i","{\"}"],"roles":["NULL"],"groups":["g"],"disabled":true,` +
	`"identities":[{"type":"oauth"}],"mfa":{"emails":["e@example.com"],"phone_numbers":["1"],"totps":[{"secret":"REDACTED"}]},` +
	`"biometric_count":1,"passkey_count":2,"custom_attributes":{"big":12345678901234567890.10,"exp":1e400,"nested":{"a":[null]}},"profiles":{"quiz":7},` +
	`"grants":[{"id":"g-2","account_id":"acc","entitlement_type":"meter","entitlement_id":"e","product_id":"p","start_time":"2020-01-01T00:00:00Z",` +
	`"end_time":"2021-01-01T00:00:00.5Z","created_at":"2019-01-01T00:00:00Z","expiry_state":"expired"},` +
	`{"id":"g-1","entitlement_type":"bundle","entitlement_id":"e","created_at":"2018-01-01T00:00:00Z","expiry_state":"active"}],` +
	`"statistics":{"orders":3,"sessions":4},"created_at":"1969-07-20T20:17:40.000001Z","first_event_at":"2020-01-01T00:00:00Z","last_seen_at":"9999-12-31T23:59:59Z"}`

func record(a *testenv.App, id string) string {
	user := a.User(id)
	user.UpdatedAt = time.Time{}
	return string(fields.AppendRecord(nil, user, a.Now()))
}

func TestWholeRecordComesBackAndRepeatsUnchanged(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	created := a.AddUser(wholeRecord)
	testenv.Equal(t, record(a, "c-1"), wholeRecord)
	testenv.Equal(t, outcomes(a.Write(wholeRecord)), []directory.Outcome{directory.Unchanged})
	testenv.Equal(t, a.User("c-1").UpdatedAt, created.UpdatedAt)
}

func TestMatching(t *testing.T) {
	t.Parallel()
	const sub = "0a1b2c3d-0000-4000-8000-00000000000a"
	steps := []struct {
		record string
		want   directory.Outcome
	}{
		{`{"name":"No identifier","email":" "}`, directory.Rejected},
		{`{"email":"kim@example.com"}`, directory.Created},
		{`{"email":" KIM@example.com ","name":"Kim"}`, directory.Updated},
		{`{"external_id":"k-1","email":"kim@example.com"}`, directory.Updated},
		{`{"external_id":"K-1","email":"kim@example.com"}`, directory.Created},
		{`{"email":"kim@example.com","name":"Which?"}`, directory.Rejected},
		{`{"external_id":"K-1","email":"other@example.com"}`, directory.Updated},
		{`{"email":"kim@example.com","name":"Kim"}`, directory.Unchanged},
		{`{"sub":"` + sub + `","email":"kim@example.com"}`, directory.Created},
		{`{"sub":"` + strings.ToUpper(sub) + `","external_id":"k-1"}`, directory.Rejected},
		{`{"sub":"0a1b2c3d-0000-4000-8000-00000000000b","external_id":"k-1","nickname":"K"}`, directory.Updated},
	}
	var records []string
	var want, rehearsed, oneByOne []directory.Outcome
	for _, step := range steps {
		records, want = append(records, step.record), append(want, step.want)
	}
	a := testenv.New(t)
	testenv.OK(t, a.Users.Rehearse(t.Context(), a.Acme, func(r *directory.Rehearsal) error {
		for _, record := range records {
			results, err := r.Write(a.Patches(record))
			testenv.OK(t, err)
			rehearsed = append(rehearsed, outcomes(results)...)
		}
		return nil
	}))
	testenv.Equal(t, rehearsed, want)
	testenv.Equal(t, find(t, a, directory.Query{}), nil)

	for _, record := range records {
		oneByOne = append(oneByOne, outcomes(a.Write(record))...)
	}
	testenv.Equal(t, oneByOne, want)
	testenv.Equal(t, outcomes(a.WriteAs(models.CommandCaller(a.AddWorkspace("batched")), records...)), want)
}

func TestRehearsalSeesRealUsersAsItChangedThem(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.AddUser(`{"external_id":"a","email":"old@example.com"}`)
	var got []directory.Outcome
	testenv.OK(t, a.Users.Rehearse(t.Context(), a.Acme, func(r *directory.Rehearsal) error {
		for _, record := range []string{`{"external_id":"a","email":"new@example.com"}`, `{"email":"old@example.com"}`, `{"email":"new@example.com"}`} {
			results, err := r.Write(a.Patches(record))
			testenv.OK(t, err)
			got = append(got, results[0].Outcome)
		}
		return nil
	}))
	testenv.Equal(t, got, []directory.Outcome{directory.Updated, directory.Created, directory.Unchanged})
	testenv.Equal(t, a.User("a").Email, "old@example.com")
}

func TestUpdateKeepsClearsAndMerges(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	const grant = `{"entitlement_type":"bundle","entitlement_id":"all"}`
	a.AddUser(`{"external_id":"a","name":"A","nickname":"N","address":{"locality":"X","country":"RO"},"custom_attributes":{"keep":1,"drop":2},"grants":[` + grant + `]}`)
	a.Write(`{"external_id":"a","nickname":null,"created_at":null,"address":{"locality":null},"custom_attributes":{"drop":null,"add":3},"grants":[` + grant + `]}`)
	u := a.User("a")
	testenv.Equal(t, fmt.Sprint(u.Name, "|", u.Nickname, "|", u.Address.Locality, "|", u.Address.Country, "|", u.CustomAttributes, "|", len(u.Grants), u.CreatedAt.IsZero()),
		`A|||RO|{"add":3,"keep":1}|1 false`)
	custom, err := a.Users.CustomFields(t.Context(), a.Acme)
	testenv.OK(t, err)
	testenv.Equal(t, fmt.Sprint(len(custom), custom[0].Label, custom[1].Label), "2addkeep")

	a.Write(`{"external_id":"a","custom_attributes":null,"grants":null}`)
	u = a.User("a")
	testenv.Equal(t, u.CustomAttributes == "" && u.Grants == nil, true)
}

func TestUpdatedAtMovesOnlyWithTheProfile(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	last := a.AddUser(`{"external_id":"a","name":"A"}`).UpdatedAt
	for _, c := range []struct {
		moves   bool
		records []string
	}{
		{false, []string{`{"external_id":"a","statistics":{"orders":1},"last_seen_at":"2026-01-01T00:00:00Z","updated_at":"2001-01-01T00:00:00Z"}`}},
		{false, []string{`{"external_id":"a","name":"B"}`, `{"external_id":"a","name":"A"}`}},
		{true, []string{`{"external_id":"a","name":"B"}`}},
		{true, []string{`{"external_id":"a","grants":[{"entitlement_type":"meter","entitlement_id":"m"}]}`}},
	} {
		a.Write(c.records...)
		now := a.User("a").UpdatedAt
		if now.After(last) != c.moves || now.Before(last) {
			t.Errorf("%v took updated_at from %v to %v", c.records, last, now)
		}
		last = now
	}
	testenv.Equal(t, a.User("a").Statistics.Orders, 1)
}

func TestFileWithOnePersonTwiceCanBeRepeated(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	importFile := func() (got []directory.Outcome) {
		for row, patch := range a.Patches(`{"external_id":"a","name":"Kim"}`, `{"external_id":"a","name":"Kimberly"}`) {
			patch.Origin = fields.Origin{File: 7, Row: int64(row)}
			results, err := a.Users.Write(t.Context(), a.Caller, patch)
			testenv.OK(t, err)
			got = append(got, results[0].Outcome)
		}
		return got
	}
	importFile()
	testenv.Equal(t, importFile(), []directory.Outcome{directory.Unchanged, directory.Unchanged})
	a.Write(`{"external_id":"a","name":"Edited"}`)
	testenv.Equal(t, importFile(), []directory.Outcome{directory.Updated, directory.Updated})
}

func TestExternalIDsCanChangeHandsInOneBatch(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	first, second := a.AddUser(`{"external_id":"x"}`).Sub, a.AddUser(`{"external_id":"y"}`).Sub
	a.Write(`{"sub":"`+second+`","external_id":"z"}`, `{"sub":"`+first+`","external_id":"y"}`, `{"external_id":"x"}`)
	testenv.Equal(t, find(t, a, directory.Query{}), []string{"y", "z", "x"})
}

func TestTOTPSecretsAreSealed(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	const totps = `[{"secret":"S3CR3T","uri":"otpauth://totp/x?secret=S3CR3T"}]`
	a.AddUser(`{"external_id":"a","mfa":{"totps":` + totps + `}}`)
	var row string
	testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT u::text || encode(sealed_totps, 'escape') FROM users u").Scan(&row).Error)
	testenv.Equal(t, strings.Contains(row+record(a, "a"), "S3CR3T"), false)

	testenv.Equal(t, outcomes(a.Write(record(a, "a"), `{"external_id":"a","mfa":{"totps":`+totps+`}}`)), []directory.Outcome{directory.Unchanged, directory.Unchanged})
	revealed, err := a.Users.WithSecrets(a.User("a"))
	testenv.OK(t, err)
	testenv.Equal(t, revealed.MFA.TOTPs, totps)

	testenv.Equal(t, outcomes(a.Write(`{"external_id":"a","mfa":{"totps":[{"secret":"NEW","uri":"REDACTED"}]}}`)), []directory.Outcome{directory.Updated})
	a.Write(`{"external_id":"a","mfa":null}`)
	testenv.Equal(t, a.User("a").MFA, models.MFA{})
}

func TestWriteLimits(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	half := strings.Repeat("x", 600_000)
	var names []string
	for i := range 1999 {
		names = append(names, fmt.Sprintf(`"n%d":1`, i))
	}
	results := a.Write(
		`{"external_id":"big","company":"`+half+`"}`,
		`{"external_id":"big","job_title":"`+half+`"}`,
		`{"external_id":"wide","custom_attributes":{`+strings.Join(names, ",")+`}}`,
		`{"external_id":"over","custom_attributes":{"one":1,"two":2}}`,
		`{"external_id":"fits","custom_attributes":{"n1":1,"last":2}}`,
	)
	testenv.Equal(t, outcomes(results), []directory.Outcome{directory.Created, directory.Rejected, directory.Created, directory.Rejected, directory.Created})
	testenv.Equal(t, strings.Contains(results[1].Err.Message, "1 MiB") && strings.Contains(results[3].Err.Message, "2000"), true)
}

func TestSimultaneousWritesMakeOneUser(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	var writing sync.WaitGroup
	for range 8 {
		writing.Go(func() {
			if _, err := a.Users.Write(t.Context(), a.Caller, a.Patches(`{"email":"same@example.com"}`)...); err != nil {
				t.Error(err)
			}
		})
	}
	writing.Wait()
	testenv.Equal(t, len(find(t, a, directory.Query{})), 1)
}

func TestCorrectNoticesAnotherEditOfTheSameField(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	seen := a.Users.Version(a.AddUser(`{"external_id":"a","name":"First"}`), fields.Name)
	correct := func(name string) error {
		_, err := a.Users.Correct(t.Context(), a.Caller, "a", fields.Name, seen, a.Patches(`{"name":"` + name + `"}`)[0])
		return err
	}
	a.Write(`{"external_id":"a","nickname":"Unrelated"}`)
	testenv.OK(t, correct("Second"))
	testenv.OK(t, correct("Second"))
	testenv.Equal(t, testenv.Refused(t, correct("Third"), models.KindConflict).Code, directory.CodeStale)
	testenv.Equal(t, a.User("a").Name, "Second")
}
