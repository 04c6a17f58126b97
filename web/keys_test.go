package web_test

import (
	"net/url"
	"regexp"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestAKeyIsShownOnceAndRevoked(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.AddUser(`{"external_id":"one"}`)
	admin := site.As(models.RoleAdmin)
	const keys = "/w/acme/settings/keys"
	form := url.Values{"name": {"<CRM>"}, "kind": {"token"}, "days": {"30"}}
	admin.Post(keys, form).Expect(422, "at least one scope", `value="&lt;CRM&gt;"`)
	form.Set("scopes", "users:read")
	token := regexp.MustCompile(`udk_\w+`).FindString(admin.Post(keys, form).Expect(200, "Copy it now").Body)
	admin.Post(keys, form).Expect(409, "already has this name")
	admin.Get(keys).Expect(200, "<CRM>", "Never", "Active until").Without(token)

	program := site.Visitor().With("Authorization", "Bearer "+token)
	program.Get("/api/v1/users").Expect(200)
	admin.Get("/api/v1/users").Expect(401)
	admin.Get(keys).Expect(200, "just now")

	foreign := script.In(t, site, site.AddWorkspace("other"), models.KeyToken)
	admin.Post(keys+"/2/revoke", nil).Expect(404)
	foreign.Get("/api/v1/users").Expect(200)
	admin.Post(keys+"/1/revoke", nil).Follow().Expect(200, "Revoked")
	program.Get("/api/v1/users").Expect(401)
	admin.Get("/w/acme/audit").Expect(200, "API key “<CRM>”", "Revoked", "Read")
}

func TestVendorSettings(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	admin := site.As(models.RoleAdmin)
	const page = "/w/acme/settings/api"
	admin.Get(page).Expect(200, `value="24"`, `value="1000"`, site.URL)
	form := url.Values{"authgear_exports_per_day": {"3"}, "moengage_users_per_minute": {"many"}, "zephr_legacy_signature": {"on"}}
	admin.Post(page, form).Expect(422, "whole number", `value="many"`)
	form.Set("moengage_users_per_minute", "50")
	admin.Post(page, form).Follow().Expect(200, "saved")

	got, err := site.Workspace(t.Context(), site.Acme.ID)
	testenv.OK(t, err)
	want := *site.Acme
	want.AuthgearExportEnabled, want.AuthgearExportsPerDay, want.MoengageUsersPerMinute, want.ZephrLegacySignature = false, 3, 50, true
	testenv.Equal(t, *got, want)
}
