package compat_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestTheManualsCommandsWork(t *testing.T) {
	site := start(t)
	site.AddUser(`{"external_id":"cus_42","email":"lea@example.com"}`)
	site.StartWorkers()
	token, signer, pair := script.New(t, site, models.KeyToken).Key, script.New(t, site, models.KeyHMAC).Key, script.New(t, site, models.KeyJWT).Key
	dir := t.TempDir()
	testenv.OK(t, os.WriteFile(filepath.Join(dir, "private.pem"), []byte(pair.PrivateKey), 0o600))
	output := script.RunPage(t, "../../docs/vendor-apis.md", dir,
		"HOST="+site.URL, "WORKSPACE=acme", "TOKEN="+token.Token, "ACCESS_KEY="+signer.AccessKey, "SECRET="+signer.Secret, "KID="+pair.KID)
	for _, text := range []string{",lea@example.com\n", `"externalUserId":"cus_42"`, `"customer_id":"cus_42"`, `"$user_id":"cus_42"`, `"scheduled"`, `"seq-no":2`} {
		if !strings.Contains(output, text) {
			t.Errorf("no %q in\n%s", text, output)
		}
	}
}
