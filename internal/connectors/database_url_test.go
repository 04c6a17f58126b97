package connectors

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestAURLBorrowsNothingFromThisProcess(t *testing.T) {
	home := t.TempDir()
	for name, content := range map[string]string{
		".pgpass":          "*:*:*:*:ours\n",
		".pg_service.conf": "[ours]\npassword=ours\nport=6543\nsearch_path=ours\nsslcert=/missing\n",
	} {
		if err := os.WriteFile(filepath.Join(home, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, value := range map[string]string{
		"HOME": home, "PGPASSWORD": "ours", "PGPASSFILE": filepath.Join(home, ".pgpass"), "PGSERVICE": "ours", "PGPORT": "6543",
		"PGOPTIONS": "-c role=ours", "PGTZ": "Asia/Tokyo", "PGSSLMODE": "disable", "PGSSLCERT": "/missing", "PGSSLKEY": "/missing",
	} {
		t.Setenv(name, value)
	}
	config, err := databaseConfig(credentials{URL: "postgres://app@db.example.com/shop"})
	if err != nil {
		t.Fatal(err)
	}
	if config.Password != "" || config.Port != 5432 || config.TLSConfig == nil || len(config.TLSConfig.Certificates) > 0 {
		t.Errorf("got password %q, port %d and TLS %v", config.Password, config.Port, config.TLSConfig)
	}
	if diff := cmp.Diff(map[string]string{"application_name": "userdesk", "client_encoding": "UTF8"}, config.RuntimeParams); diff != "" {
		t.Error(diff)
	}
}

func TestDatabaseURLs(t *testing.T) {
	t.Parallel()
	config, err := databaseConfig(credentials{URL: `postgresql://app:a+b%27%5C%20host=x%40@[2001:db8::1]:6432/my%20shop?sslmode=require`})
	if err != nil || config.Password != `a+b'\ host=x@` || config.Host != "2001:db8::1" || config.Port != 6432 || config.Database != "my shop" {
		t.Errorf("got %+v, %v", config, err)
	}
	for url, want := range map[string]string{
		"mysql://app:hunter2@db.example.com/shop":                      "must look like",
		"host=db.example.com password=hunter2":                         "must look like",
		"postgres://db.example.com/shop":                               "must look like",
		"postgres://app:hunter2@/shop":                                 "must look like",
		"postgres://app:hunter2@db.example.com":                        "must look like",
		"postgres://app:hunter2/x@db.example.com/shop":                 "must look like",
		"postgres://app:12/hunter2@db.example.com/shop?user=app":       "must look like",
		"postgres://app:hunter2@a.example.com,b.example.com/shop":      "one host",
		"postgres://app:hunter2@db.example.com/shop?sslmode=maybe":     "cannot be used",
		"postgres://app:hunter2@db.example.com:99999/shop":             "cannot be used",
		"postgres://app:hunter2%00@db.example.com/shop":                "cannot be used",
		"postgres://app:hunter2@db.example.com/shop?passfile=/a":       `"passfile"`,
		"postgres://app:hunter2@db.example.com/shop?service=a":         `"service"`,
		"postgres://app:hunter2@db.example.com/shop?require_auth=none": `"require_auth"`,
		"postgres://app:hunter2@db.example.com/shop?sslkey=/a":         "userdesk system add",
	} {
		if _, err := databaseAddress(credentials{URL: url}); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, want %q and no password", url, err, want)
		}
	}
}
