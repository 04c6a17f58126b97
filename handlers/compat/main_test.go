// Package compat_test calls the five vendor APIs as their clients do.
package compat_test

import (
	"fmt"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// The people are made up.
const (
	miraSub = "0b9d6f64-2c1e-4d7a-9a53-7e1f3c5a8b20"
	mira    = `{"sub":"` + miraSub + `","external_id":"mira+1@example.com","distinct_ids":["device-1"],
		"email":"mira@example.org","email_verified":true,"alternate_email":"m@example.net","phone_number":"+447700900123","alternate_phone":"0100",
		"name":"Mira O'Neil <b>","given_name":"Mira","family_name":"O'Neil","gender":"Female","birthdate":"1969-12-31",
		"picture":"https://example.com/mira.png","zoneinfo":"Europe/Dublin","company":"Kiln","company_url":"https://example.com/kiln","job_title":"=Potter",
		"address":{"street_address":"1 Sample Row","district":"Quay","locality":"Cork","region":"Munster","postal_code":"00123","country":"IE"},
		"activities":["newsletter"],"interests":["clay"],"roles":["reader"],
		"mfa":{"totps":[{"secret":"MADEUPSECRET","uri":"otpauth://totp/mira"}]},
		"custom_attributes":{"plan":"pro","big":12345678901234567890.10,"name":"shadowed","beta":true,"$sdk_version":"3.1"},
		"profiles":{"quiz":{"score":8},"survey":[1]},"statistics":{"orders":2,"sessions":14},
		"grants":[
			{"id":"g-now","account_id":"acc-1","entitlement_type":"bundle","entitlement_id":"all","product_id":"annual",
				"start_time":"2020-06-01T02:00:00+02:00","end_time":"2099-12-31T23:59:59Z","created_at":"2020-05-31T23:59:59Z"},
			{"id":"g-old","entitlement_type":"meter","entitlement_id":"five","end_time":"2021-01-01T00:00:00Z","created_at":"2020-01-01T00:00:00Z"}],
		"created_at":"2021-01-01T00:00:00.0005Z","first_event_at":"2020-12-31T00:00:00Z","last_seen_at":"2022-01-01T00:00:00Z"}`
	tomas        = `{"external_id":"auth0|a/b","email":"tomas@example.org","name":"Tomás 100%","gender":"x","custom_attributes":{"plan":"free","big":7},"created_at":"2023-01-01T00:00:00Z"}`
	anonymousSub = "e1c7a0f2-5b3d-4e89-8c64-0a2b4c6d8e1f"
	anonymous    = `{"sub":"` + anonymousSub + `","created_at":"2024-01-01T00:00:00Z"}`
)

func start(t *testing.T) *console.Site {
	t.Parallel()
	site := console.Start(t)
	site.AddUser(mira)
	site.AddUser(tomas)
	site.AddUser(anonymous)
	return site
}

// crowd is that many users, who share their timestamps when written together.
func crowd(size int) []string {
	records := make([]string, size)
	for i := range records {
		records[i] = fmt.Sprintf(`{"external_id":"u%03d"}`, i)
	}
	return records
}
