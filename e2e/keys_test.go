package e2e_test

import (
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestMakeAndRevokeAKey(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	_, err := site.Keys.Create(t.Context(), site.Caller, access.KeySpec{Name: strings.Repeat("<b>مفتاح", 12), Kind: models.KeyHMAC, Scopes: models.Scopes, Days: 1})
	testenv.OK(t, err)
	site.Advance(25 * time.Hour)
	tab := browser.As(t, site, models.RoleAdmin)
	tab.Visit("/w/acme/settings/keys")
	tab.Follow("text=New key")
	tab.Fill("[name=name]", "Nightly export")
	tab.Click("[name=kind][value=jwt]")
	tab.Click("[name=scopes][value='users:export']")
	tab.Follow("text=Create key")
	tab.WaitText("BEGIN PRIVATE KEY")
	tab.CheckAccessible()
	tab.Follow("text=Done")
	tab.Click("[aria-label='Revoke Nightly export']")
	tab.Follow("#revoke-2 .danger")
	tab.WaitText("The key is revoked.")
}
