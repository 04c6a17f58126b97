package fields_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"userdesk/internal/fields"
	"userdesk/models"
)

var now = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func userOf(t *testing.T, record string) *models.User {
	t.Helper()
	patch, err := fields.ParseRecord([]byte(record))
	if err != nil {
		t.Fatal(err)
	}
	user := &models.User{}
	patch.Apply(user, now)
	return user
}

func TestBadRecordsNameTheField(t *testing.T) {
	t.Parallel()
	deep := strings.Repeat("[", 31) + strings.Repeat("]", 31)
	for record, want := range map[string][2]string{
		``:                                  {"", "ends too early"},
		`{"name":`:                          {"", "ends too early"},
		`[]`:                                {"", "must be a JSON object"},
		`{} {}`:                             {"", "not valid"},
		`{"name":"a","name":"b"}`:           {"/name", "duplicate"},
		"{\"name\":\"\xff\"}":               {"/name", "UTF-8"},
		`{"name":"\ud800 lone"}`:            {"/name", "surrogate"},
		`{"name":"a\u0000"}`:                {"", "NUL"},
		`{"password":"x"}`:                  {"/password", "no field"},
		`{"address/locality":"x"}`:          {"/address~1locality", "no field"},
		`{"name":7}`:                        {"/name", "must be text"},
		`{"sub":"7"}`:                       {"/sub", "UUID"},
		`{"email":"n/a"}`:                   {"/email", "address"},
		`{"birthdate":"1990-02-30"}`:        {"/birthdate", "real date"},
		`{"disabled":"true"}`:               {"/disabled", "true or false"},
		`{"passkey_count":1e30}`:            {"/passkey_count", "whole number"},
		`{"statistics":{"orders":-1}}`:      {"/statistics/orders", "whole number"},
		`{"address":"Main St"}`:             {"/address", "object"},
		`{"roles":[1]}`:                     {"/roles", "list of text"},
		`{"identities":{}}`:                 {"/identities", "list of objects"},
		`{"custom_attributes":{"":1}}`:      {"/custom_attributes", "1 to 256"},
		`{"profiles":{"a":` + deep + `}}`:   {"", "limit of 32"},
		`{"created_at":"yesterday"}`:        {"/created_at", "a time"},
		`{"grants":[{"entitlement_id":1}]}`: {"/grants/0/entitlement_id", "text"},

		`{"created_at":"0000-01-01T00:00:00Z"}`:                           {"/created_at", "years 1 to 9999"},
		`{"external_id":"` + strings.Repeat("é", 257) + `"}`:              {"/external_id", "256"},
		`{"name":"` + strings.Repeat("x", 1<<20) + `"}`:                   {"", "1 MiB"},
		`{"grants":[{"entitlement_type":"coupon","entitlement_id":"e"}]}`: {"/grants/0/entitlement_type", "bundle"},
	} {
		_, err := fields.ParseRecord([]byte(record))
		if got := models.AsError(err); got.Field != want[0] || !strings.Contains(got.Message, want[1]) {
			t.Errorf("%.60s: got %q at %q, want %q at %q", record, got.Message, got.Field, want[1], want[0])
		}
	}
	if user := userOf(t, `{"name":"C:\\u0000"}`); user.Name != `C:\u0000` {
		t.Errorf("an escaped backslash was taken for NUL: %q", user.Name)
	}
}

func TestEmptyRecord(t *testing.T) {
	t.Parallel()
	const want = `{"email_verified":false,"phone_number_verified":false,"address":{},"disabled":false,"mfa":{},"biometric_count":0,"passkey_count":0,` +
		`"custom_attributes":{},"profiles":{},"statistics":{"orders":0,"sessions":0}}`
	if got := string(fields.AppendRecord(nil, &models.User{}, now)); got != want {
		t.Errorf("got %s", got)
	}
}

func TestSelect(t *testing.T) {
	t.Parallel()
	user := userOf(t, `{"name":"A \"B\"","roles":["x","y"],"address":{"country":"RO"},"created_at":"2020-01-01T02:00:00+02:00",
		"identities":[{"type":"oauth"}],"custom_attributes":{"a/b~":1.50,"none":[],"o":{"z":null,"0":true}},
		"grants":[{"entitlement_type":"meter","entitlement_id":"m","start_time":"2026-01-01T00:00:00Z"}]}`)
	type cell struct {
		Text string
		Kind fields.ValueKind
	}
	for pointer, want := range map[string]cell{
		"/name": {`A "B"`, fields.ValueText}, "/nickname": {}, "/groups": {}, "/nope": {}, "/name/0": {}, "/address/nope": {},
		"/roles": {`["x","y"]`, fields.ValueJSON}, "/roles/1": {"y", fields.ValueText}, "/roles/01": {}, "/roles/2": {}, "/roles/-": {},
		"/address":                   {`{"country":"RO"}`, fields.ValueJSON},
		"/disabled":                  {"false", fields.ValueBool},
		"/statistics/orders":         {"0", fields.ValueNumber},
		"/created_at":                {"2020-01-01T00:00:00Z", fields.ValueTime},
		"/identities/0/type":         {"oauth", fields.ValueText},
		"/custom_attributes/a~1b~0":  {"1.50", fields.ValueNumber},
		"/custom_attributes/none":    {},
		"/custom_attributes/o":       {`{"0":true,"z":null}`, fields.ValueJSON},
		"/custom_attributes/o/0":     {"true", fields.ValueBool},
		"/custom_attributes/o/z":     {},
		"/grants/0/expiry_state":     {"active", fields.ValueText},
		"/custom_attributes/missing": {},
	} {
		selector, err := fields.Select(pointer)
		if err != nil {
			t.Fatal(err)
		}
		text, kind := selector.Append(nil, user, now)
		if diff := cmp.Diff(want, cell{string(text), kind}); diff != "" {
			t.Errorf("%s (-want +got)\n%s", pointer, diff)
		}
	}
	for _, pointer := range []string{"name", "/a~", "/a~2", "/\x00"} {
		if _, err := fields.Select(pointer); err == nil {
			t.Errorf("%q passed for a pointer", pointer)
		}
	}
}

func TestGrantStateFollowsTheClock(t *testing.T) {
	t.Parallel()
	grant := models.Grant{StartTime: now, EndTime: now.Add(time.Hour)}
	for after, want := range map[time.Duration]models.GrantState{-1: models.GrantPending, 0: models.GrantActive, time.Hour - 1: models.GrantActive, time.Hour: models.GrantExpired} {
		if got := grant.State(now.Add(after)); got != want {
			t.Errorf("after %v it is %s, want %s", after, got, want)
		}
	}
}

func TestRecordAgreesWithEncodingJSON(t *testing.T) {
	t.Parallel()
	type record struct {
		Name   string                 `json:"name,omitempty"`
		Roles  []string               `json:"roles"`
		Custom map[string]json.Number `json:"custom_attributes"`
		Nested map[string][]string    `json:"profiles"`
	}
	text := rapid.StringN(1, 20, -1).Filter(models.Storable)
	number := rapid.Map(rapid.StringMatching(`-?[1-9][0-9]{0,30}(\.[0-9]{1,9})?([eE][0-9]{1,3})?`), func(s string) json.Number { return json.Number(s) })
	rapid.Check(t, func(t *rapid.T) {
		want := record{
			Name: text.Draw(t, "name"), Roles: rapid.SliceOfN(text, 1, 3).Draw(t, "roles"),
			Custom: rapid.MapOfN(text, number, 1, 4).Draw(t, "custom"), Nested: rapid.MapOfN(text, rapid.SliceOfN(text, 1, 2), 1, 2).Draw(t, "profiles"),
		}
		written, err := json.MarshalIndent(want, "", " ")
		if err != nil {
			t.Fatal(err)
		}
		patch, err := fields.ParseRecord(written)
		if err != nil {
			t.Fatal(err)
		}
		var user models.User
		patch.Apply(&user, now)
		encoded := fields.AppendRecord(nil, &user, now)
		var got record
		if err := json.Unmarshal(encoded, &got); err != nil || bytes.ContainsAny(encoded, "\r\n") {
			t.Fatalf("%q: %v", encoded, err)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestMaskLeavesNoContactDetail(t *testing.T) {
	t.Parallel()
	user := userOf(t, `{"external_id":"mara@example.com","distinct_ids":["auth|mara@example.com"],"name":"Mara","email":"mara@example.com",
		"nickname":"call 0700 123 456","phone_number":"+40700123456","alternate_email":"second@example.org","website":"https://example.net/?u=mara%40example.com",
		"address":{"street_address":"Hidden Lane 4","postal_code":"90210","locality":"Cluj"},
		"identities":[{"type":"login_id","login_id":{"value":"handle99"}}],"mfa":{"phone_numbers":["0711222333"]},
		"custom_attributes":{"plan":"pro","remark":"moved to Hidden Lane 4","order":20240101001,"billing":"pay@example.org","workPhone":5550100200,"boss@example.org":true},
		"profiles":{"shop":{"address":{"line":"Hidden Lane 4"}}},"grants":[{"entitlement_type":"meter","entitlement_id":"m","account_id":"pay@example.org"}]}`)
	original := string(fields.AppendRecord(nil, user, now))
	for _, showEmail := range []bool{false, true} {
		masked := string(fields.AppendRecord(nil, fields.MaskFor(user, showEmail).User(user), now))
		for text, visible := range map[string]bool{
			"Mara": true, "Cluj": true, `"pro"`: true, "20240101001": true, `"login_id"`: true, `"email":"mara@example.com"`: showEmail, "example.com": showEmail,
			"example.org": false, "123": false, "222": false, "Hidden": false, "90210": false, "handle99": false, "55501": false,
		} {
			// Generated ids are left out of the search, as they may spell any digits.
			if strings.Contains(strings.ReplaceAll(masked, user.Grants[0].ID, ""), text) != visible || !json.Valid([]byte(masked)) {
				t.Errorf("%s should be visible: %v, in %s", text, visible, masked)
			}
		}
	}
	if after := string(fields.AppendRecord(nil, user, now)); after != original {
		t.Errorf("masking changed the user: %s", after)
	}
}
