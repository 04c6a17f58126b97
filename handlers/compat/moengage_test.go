package compat_test

import (
	"encoding/base64"
	"strconv"
	"strings"
	"testing"
	"time"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const customers = "/v1/customers/export?app_id=acme"

func askingFor(users int) string {
	return `{"identifiers":[` + strings.Repeat(`,{"identifier_type":"customer_id","identifier":"nobody"}`, users)[1:] + `]}`
}

func TestMoengageUsers(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyToken).With("X-Forwarded-For", "203.0.113.195").With("Content-Type", "application/json; charset=UTF-8")
	const request = `{"identifiers":[{"identifier_type":"customer_id","identifier":"mira+1@example.com"},{"identifier_type":"customer_id","identifier":"` +
		miraSub + `"},{"identifier_type":"id","identifier":"` + miraSub + `"}],"user_fields_to_export":["last_name","customer_id","name","u_em","big","unset"]}`
	for _, body := range []string{request, `{"type":"export","data":` + request + `}`} {
		s.Post(customers, body).Expect(200).Has("@this", `{"status":"success","type":"export_users","data":{
			"users_not_found":[{"identifier_type":"customer_id","identifier":"`+miraSub+`"}],
			"users":[{"user_attributes":{"id":"`+miraSub+`","last_name":"O'Neil","customer_id":"mira+1@example.com","name":"Mira O'Neil <b>",
				"u_em":"mira@example.org","big":12345678901234567890.10}}]}}`)
	}
	s.Post(customers, `{"identifiers":[{"identifier_type":"moengage_id","identifier":"`+miraSub+`"}]}`).Expect(200).Has("data", `{"users_not_found":[],
		"users":[{"user_attributes":{"id":"`+miraSub+`","customer_id":"mira+1@example.com","email":"mira@example.org","mobile":"+447700900123",
			"name":"Mira O'Neil <b>","first_name":"Mira","last_name":"O'Neil","birthday":"1969-12-31","gender":"Female","city":"Cork","country":"IE",
			"created_time":"2021-01-01T00:00:00.0005Z","last_seen":"2022-01-01T00:00:00Z",
			"plan":"pro","big":12345678901234567890.10,"beta":true,"$sdk_version":"3.1"}}]}`)
	site.AddUser(`{"external_id":"90071992547409931"}`)
	s.Post(customers, `{"identifiers":[{"identifier_type":"customer_id","identifier":90071992547409931}]}`).Has("data.users.#", "1")
	s.Post(customers, askingFor(20)).Expect(200).Has("[data.users,data.users_not_found.#]", "[[],20]")
}

func TestMoengageErrors(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyToken)
	site.AddWorkspace("other")
	otherName := s.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte("other:"+s.Key.Token)))
	for _, test := range []struct {
		reply     *script.Reply
		status    int
		errorType string
	}{
		{s.Post(customers, `{}`), 400, "MissingAttributeError"},
		{s.Post(customers, `{"identifiers":[]}`), 400, "MissingAttributeError"},
		{s.Post(customers, `{"identifiers":[{"identifier_type":"id"}]}`).Has("error.attribute", `"identifier"`), 400, "MissingAttributeError"},
		{s.Post(customers, `{"identifiers":[{"identifier_type":"email","identifier":"x"}]}`), 400, "MissingAttributeError"},
		{s.Post(customers, `{"identifiers":`), 400, "Malformed JSON"},
		{s.Post(customers, `{"identifiers":"x"}`), 400, "Malformed JSON"},
		{s.Post(customers, `{"identifiers":[{"identifier_type":"id","identifier":"\u0000"}]}`), 400, "Malformed JSON"},
		{s.Post(customers, askingFor(21)), 400, "LimitBreached"},
		{s.Post("/v1/customers/export", askingFor(1)), 400, "ParamsRequired"},
		{s.With("Authorization", "").Post(customers, askingFor(1)), 401, "Authentication required"},
		{s.With("Authorization", "Basic !").Post(customers, askingFor(1)), 401, "Authentication required"},
		{otherName.Post("/v1/customers/export?app_id=other", askingFor(1)), 401, "Authentication required"},
		{s.Post("/v1/customers/export?app_id=other", askingFor(1)), 409, "Authentication Mismatch"},
		{s.Post(customers, askingFor(1)+strings.Repeat(" ", 128<<10)), 413, "PayloadTooLarge"},
		{s.With("Content-Type", "text/plain").Post(customers, askingFor(1)), 415, "MediaTypeError"},
	} {
		test.reply.Expect(test.status).Has("error.type", strconv.Quote(test.errorType))
	}
}

func TestMoengageRateLimitHoldsAcrossNodes(t *testing.T) {
	site := start(t)
	site.SetPolicy(func(w *models.Workspace) { w.MoengageUsersPerMinute = 45 })
	s := script.New(t, site, models.KeyToken)
	nodes := []*script.Script{s, script.New(t, site, models.KeyToken).At(site.Peer())}
	testenv.Equal(t, script.AtOnce(10, func(i int) *script.Reply { return nodes[i%2].Post(customers, askingFor(10)) }), map[int]int{200: 4, 429: 6})

	refused := s.Post(customers, askingFor(6)).Expect(429).Has("error.type", `"RateLimitError"`).Header
	testenv.Equal(t, []string{refused.Get("x-ratelimit-limit"), refused.Get("x-ratelimit-remaining")}, []string{"45", "5"})
	wait, err := strconv.Atoi(refused.Get("Retry-After"))
	testenv.OK(t, err)
	testenv.Equal(t, s.Post(customers, askingFor(5)).Expect(200).Header.Get("x-ratelimit-remaining"), "0")
	script.In(t, site, site.AddWorkspace("other"), models.KeyToken).Post("/v1/customers/export?app_id=other", askingFor(20)).Expect(200)

	site.Advance(time.Duration(wait) * time.Second)
	testenv.Equal(t, s.Post(customers, askingFor(20)).Expect(200).Header.Get("x-ratelimit-remaining"), "25")
}
