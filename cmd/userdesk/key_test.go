package main

import (
	"testing"

	"github.com/tidwall/gjson"

	"userdesk/internal/testenv"
)

func TestKeyCreate(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	sh := shellOn(t, a)
	printed := sh.ok("key", "create", "--workspace", "acme")
	testenv.Equal(t, gjson.Get(printed, "[@keys,kind,workspace,scopes]").Raw,
		`[["id","kind","workspace","scopes","token"],"token","acme",["users:read","users:write","users:export","users:erase"]]`)
	key, err := a.Keys.CheckToken(t.Context(), gjson.Get(printed, "token").Str)
	testenv.OK(t, err)
	testenv.Equal(t, key.ID, gjson.Get(printed, "id").Int())

	printed = sh.ok("key", "create", "--workspace", "acme", "--kind", "hmac", "--scopes", "users:secrets, users:read", "--name", "CRM", "--expires-in-days", "3")
	testenv.Equal(t, gjson.Get(printed, "[@keys,scopes]").Raw, `[["id","name","kind","workspace","scopes","expires_at","access_key","secret"],["users:read","users:secrets"]]`)
	testenv.Equal(t, gjson.Get(sh.ok("key", "create", "--workspace", "acme", "--kind", "jwt"), "@keys").Raw, `["id","kind","workspace","scopes","kid","private_key"]`)

	sh.fails(2, "token, hmac or jwt", "key", "create", "--workspace", "acme", "--kind", "magic")
	sh.fails(2, "no scope", "key", "create", "--workspace", "acme", "--scopes", "read")
	sh.fails(2, "at least one scope", "key", "create", "--workspace", "acme", "--scopes", "")
	sh.fails(1, "no workspace", "key", "create", "--workspace", "nowhere")
}
