package api_test

import (
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const (
	users    = "/api/v1/users"
	exports  = "/api/v1/exports"
	imports  = "/api/v1/imports"
	requests = "/api/v1/requests"
	noor     = users + "/noor"
)

// start serves a workspace with three made-up users, of whom two share an email.
func start(t *testing.T) (*console.Site, *script.Script) {
	t.Parallel()
	site := console.Start(t)
	site.Write(
		`{"external_id":"noor","email":"noor@example.com","name":"Noor Haddad","custom_attributes":{"plan":"pro","seats":12},
			"mfa":{"totps":[{"secret":"MADEUPSECRET"}]},"created_at":"2022-01-01T00:00:00Z"}`,
		`{"external_id":"ola","email":"shared@example.org","name":"Ola Berg","custom_attributes":{"plan":"free","seats":3},"created_at":"2021-01-01T00:00:00Z"}`,
		`{"external_id":"per","email":"shared@example.org","name":"Per Berg","created_at":"2023-01-01T00:00:00Z"}`,
	)
	return site, script.New(t, site, models.KeyToken)
}

// walk follows a listing's cursors, and gathers one member of each item. path must already have a query.
func walk(s *script.Script, path, member string) (found []string) {
	for cursor := ""; ; {
		page := s.Get(path + "&cursor=" + cursor).Expect(200)
		found = append(found, page.Texts("items.#."+member)...)
		if cursor = page.Text("next_cursor"); cursor == "" {
			page.Has("next_cursor", "null")
			return found
		}
	}
}
