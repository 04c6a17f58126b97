package config

import (
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

func mustParse(t *testing.T, environment map[string]string) Config {
	t.Helper()
	c, err := parse(environment)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEmptyVariablesGetTheDefaults(t *testing.T) {
	t.Parallel()
	c := mustParse(t, map[string]string{"USERDESK_LISTEN": "", "SCH_DELETE_DAYS": "", "USERDESK_TRUSTED_PROXIES": ""})
	if c.Listen != "127.0.0.1:8080" || c.BaseURL != "http://127.0.0.1:8080" || c.FilePurgeDays != 30 || !c.PasswordSignIn ||
		c.OIDC.GroupsClaim != "groups" || c.TrustedProxies != nil || c.MetricsListen != "" || !filepath.IsAbs(c.DataDir) {
		t.Errorf("got %+v", c)
	}
}

func TestValuesAreNormalised(t *testing.T) {
	t.Parallel()
	c := mustParse(t, map[string]string{
		"USERDESK_BASE_URL": "https://desk.example.com/", "SCH_DELETE_DAYS": "0", "USERDESK_DATA_DIR": "data",
		"USERDESK_TRUSTED_PROXIES": "10.1.2.3/8, 192.0.2.7,::1,",
	})
	want := []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("192.0.2.7/32"), netip.MustParsePrefix("::1/128")}
	if c.BaseURL != "https://desk.example.com" || c.FilePurgeDays != 0 || !filepath.IsAbs(c.DataDir) || !slices.Equal(c.TrustedProxies, want) {
		t.Errorf("got %+v", c)
	}
}

func TestOnlyADerivedBaseURLFollowsTheListenAddress(t *testing.T) {
	t.Parallel()
	for given, want := range map[string]string{"": "http://localhost:4321", "https://desk.example.com": "https://desk.example.com"} {
		c := mustParse(t, map[string]string{"USERDESK_LISTEN": ":0", "USERDESK_BASE_URL": given})
		if c.SetListen("[::]:4321"); c.BaseURL != want {
			t.Errorf("got %q, want %q", c.BaseURL, want)
		}
	}
}

func TestErrorsNameTheSettingAndQuoteNoSecret(t *testing.T) {
	t.Parallel()
	for _, setting := range []string{
		"DATABASE_URL=mysql://root:hunter2@db/x", "USERDESK_SECRET=hunter2", "USERDESK_SECRET_FILE=/no/such/file",
		"USERDESK_SECRET_FILE=/dev/null", "USERDESK_LISTEN=8080", "USERDESK_LISTEN=:99999", "USERDESK_METRICS_LISTEN=on",
		"USERDESK_BASE_URL=desk.example.com", "USERDESK_BASE_URL=https://example.com/desk", "USERDESK_BASE_URL=https://a:hunter2@example.com",
		"USERDESK_TRUSTED_PROXIES=all", "USERDESK_WEBHOOK_ALLOWED_RANGES=10.0.0.0/33", "SCH_DELETE_DAYS=-1",
		"SCH_DELETE_DAYS=99999999999999999999", "USERDESK_PASSWORD_SIGN_IN=maybe", "USERDESK_PASSWORD_SIGN_IN=false",
		"USERDESK_OIDC_ISSUER=https://login.example.com", "USERDESK_OIDC_CLIENT_ID=desk", "USERDESK_LOG_LEVEL=loud", "USERDESK_LOG_FORMAT=xml",
		"USERDESK_OIDC_GROUP_ROLES=support",
	} {
		name, value, _ := strings.Cut(setting, "=")
		_, err := parse(map[string]string{name: value})
		if err == nil || !strings.HasPrefix(err.Error(), name) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", setting, err)
		}
	}
}

func TestASecretMayComeFromAFileButNotFromBoth(t *testing.T) {
	t.Parallel()
	const secret = "made up for this test"
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(secret+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := mustParse(t, map[string]string{"USERDESK_SECRET_FILE": path}).Secret; got != secret {
		t.Errorf("got %q", got)
	}
	if _, err := parse(map[string]string{"USERDESK_SECRET_FILE": path, "USERDESK_SECRET": secret}); err == nil {
		t.Error("both were accepted")
	}
}

func TestRacingStartsShareOnePrivateSecret(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "new")
	configs := slices.Repeat([]Config{{DataDir: dir}}, 16)
	var starts sync.WaitGroup
	for i := range configs {
		starts.Go(func() {
			if err := configs[i].EnsureSecret(); err != nil {
				t.Error(err)
			}
		})
	}
	starts.Wait()
	for _, c := range configs {
		if len(c.Secret) < 32 || c.Secret != configs[0].Secret {
			t.Errorf("got secrets %q and %q", c.Secret, configs[0].Secret)
		}
	}
	entries, _ := os.ReadDir(dir)
	info, err := os.Stat(configs[0].SecretPath())
	if err != nil || info.Mode().Perm() != 0o600 || len(entries) != 1 {
		t.Errorf("got %v, %v, %v", info, err, entries)
	}
}
