package connectors_test

import (
	"strings"
	"testing"

	"userdesk/internal/connectors"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func (d *desk) operator(owner bool) connectors.Author {
	return connectors.Author{Caller: models.Caller{Workspace: d.Acme, Actor: models.Actor{Kind: models.ActorOperator, Ref: 1}, Role: models.RoleAdmin}, Owner: owner}
}

func TestBadDefinitionsAreRefusedWithTheirCause(t *testing.T) {
	d := newDesk(t)
	const source, hook = `{"name":"a","kind":"postgres-source",`, `{"name":"a","kind":"webhook",`
	for text, want := range map[string]string{
		``:                                      "not valid JSON",
		"{\n\"name\": \"a\",\n}":                "not valid JSON",
		`[]`:                                    "one object",
		`{"name":"a","name":"b"}`:               "duplicate",
		`{"name":"a","kind":"mysql"}`:           "The kind must be",
		`{"name":" ","kind":"manual"}`:          "a name",
		`{"name":"a\u0000","kind":"manual"}`:    "NUL",
		`{"name":"a","kind":"manual"}`:          "Say what the operator must do",
		`{"name":"a","kind":"manual","url":""}`: `has no key "url"`,
		`{"name":"a","kind":"postgres-target","chek":""}`:           `has no key "chek"`,
		`{"name":"a","kind":"postgres-target","statements":"x"}`:    `"statements" must be a list of strings`,
		`{"name":"a","kind":"postgres-target","max_rows":1e99}`:     `"max_rows" must be a whole number`,
		`{"name":"a","kind":"notifications","events":["user.met"]}`: `no event "user.met"`,
		`{"name":"a","kind":"notifications","events":[]}`:           "at least one",
		source + `"query":"DELETE FROM customers"}`:                 "must be a SELECT",
		source + `"query":"SELECT 1; SELECT 2"}`:                    "at most 1",
		source + `"query":"SELECT @email"}`:                         "cannot have @email",
		source + `"query":"SELECT 1","every_minutes":-1}`:           "from 1 to",
		source + `"query":"SELECT 1","mapping":{"a":"email"}}`:      "not a field",
		source + `"query":"SELECT 1"}`:                              "Give the system's URL",
		hook + `"url":"ftp://example.com"}`:                         "must look like",
		hook + `"url":"https://example.com","secret":"short"}`:      "24 to 64 bytes",
	} {
		definition, err := connectors.ParseDefinition([]byte(text))
		if err == nil {
			_, err = d.Systems.Save(t.Context(), d.author, definition)
		}
		if !models.IsKind(err, models.KindInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	testenv.Equal(t, d.count("systems"), 0)
}

func TestSavingTheSameNameAgainUpdates(t *testing.T) {
	d := newDesk(t)
	definition := models.SystemDefinition{Name: "Mailer", Kind: models.SystemWebhook, URL: "https://app:hunter2@mail.example.com/made-up-token"}
	first, err := d.Systems.Save(t.Context(), d.author, definition)
	testenv.OK(t, err)
	if !first.Created || !strings.HasPrefix(first.NewSecret, "whsec_") || first.System.Address != "https://mail.example.com" {
		t.Fatalf("got %+v", first)
	}
	d.nowhere("hunter2", "made-up-token", first.NewSecret)

	again, err := d.Systems.Save(t.Context(), d.author, definition)
	testenv.OK(t, err)
	if again.Created || again.Changed || again.NewSecret != "" {
		t.Errorf("got %+v", again)
	}
	changed := d.add(models.SystemDefinition{Name: "MAILER", Kind: models.SystemWebhook, CallbackHours: 2})
	stored, err := d.Systems.Get(t.Context(), d.Acme, first.System.ID)
	testenv.OK(t, err)
	testenv.Equal(t, stored.Definition, changed.Definition)
	testenv.Equal(t, stored.Address, first.System.Address)

	_, err = d.Systems.SaveAs(t.Context(), d.author, 0, definition)
	testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, "name")
	_, err = d.Systems.Save(t.Context(), d.author, models.SystemDefinition{Name: "mailer", Kind: models.SystemManual, Instructions: "x"})
	testenv.Refused(t, err, models.KindInvalid)
	_, err = d.Systems.Get(t.Context(), d.AddWorkspace("other"), stored.ID)
	testenv.Refused(t, err, models.KindNotFound)
}

func TestDatabasesAreForOwners(t *testing.T) {
	d := newDesk(t)
	definition := target(remote.DownDatabase(t), deleteOrders)
	_, err := d.Systems.Save(t.Context(), d.operator(false), definition)
	testenv.Refused(t, err, models.KindForbidden)
	saved, err := d.Systems.Save(t.Context(), d.operator(true), definition)
	testenv.OK(t, err)
	_, err = d.Systems.SaveAs(t.Context(), d.operator(false), saved.System.ID, task)
	testenv.Refused(t, err, models.KindForbidden)
	testenv.Refused(t, d.Systems.Remove(t.Context(), d.operator(false), saved.System.ID), models.KindForbidden)
	_, err = d.Systems.Save(t.Context(), d.operator(false), task)
	testenv.OK(t, err)
}

func TestTheConsoleCannotUseASocketThatAsksForNoPassword(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	_, err := d.Systems.Save(t.Context(), d.operator(true), target(shop.URL, deleteOrders))
	if failure := testenv.Refused(t, err, models.KindInvalid); failure.Field != "url" || !strings.Contains(failure.Message, "without a password") {
		t.Error(failure)
	}
}

func TestUserdesksOwnDatabaseIsRefused(t *testing.T) {
	d, shop := newDesk(t), remote.NewShop(t)
	own := d.Config.DatabaseURL
	name, query, _ := strings.Cut(strings.TrimPrefix(own, "postgres:///"), "?")
	role := "reader_" + name
	shop.Exec("CREATE ROLE " + role + " LOGIN")
	for _, url := range []string{
		own,
		"postgresql:///shop?" + query + "&dbname=" + name,
		own + "&user=" + role + "&options=-c%20search_path%3Dnowhere",
	} {
		_, err := d.Systems.Save(t.Context(), d.author, target(url, "DELETE FROM users WHERE email = @email"))
		if failure := testenv.Refused(t, err, models.KindInvalid); !strings.Contains(failure.Message, "Userdesk's own database") {
			t.Errorf("%s: %v", url, failure)
		}
	}

	// What a URL leads to can change after it is saved.
	d.add(target(shop.URL, deleteOrders))
	shop.Exec("CREATE TABLE installation (secret_fingerprint bytea)")
	d.expect(d.erase(ann), models.StepFailed, 1, "Userdesk's own database")
	testenv.Equal(t, shop.IDs("orders"), []int{10, 11, 12})
}
