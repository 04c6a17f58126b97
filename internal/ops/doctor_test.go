package ops_test

import (
	"strings"
	"testing"

	"userdesk/internal/config"
	"userdesk/internal/ops"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
)

// complaints returns the findings that did not pass, one a line. The test cluster always earns the one about fsync.
func complaints(t *testing.T, settings config.Config) string {
	t.Helper()
	findings, err := ops.Diagnose(t.Context(), settings)
	testenv.OK(t, err)
	var lines []string
	for _, finding := range findings {
		if finding.Verdict != ops.Passed && !strings.HasPrefix(finding.Text, "fsync is off") {
			lines = append(lines, string(finding.Verdict)+" "+finding.Check+": "+strings.ReplaceAll(finding.Text, "\n", " "))
		}
	}
	return strings.Join(lines, "\n")
}

func TestDoctorNamesEachFaultAndItsMend(t *testing.T) {
	t.Parallel()
	full := fakes3.Start(t)
	full.Inject(fakes3.Full)
	for name, fault := range map[string]struct {
		change      func(*config.Config)
		sql         string
		check, mend string
	}{
		"no database":   {change: func(c *config.Config) { c.DatabaseURL += "&dbname=missing" }, check: "FAIL database", mend: "in DATABASE_URL"},
		"wrong secret":  {change: func(c *config.Config) { c.Secret = "some other secret" }, check: "FAIL secret", mend: "set USERDESK_SECRET to the original"},
		"lost secret":   {change: func(c *config.Config) { c.Secret = "" }, check: "FAIL secret", mend: "this node has none"},
		"full storage":  {change: func(c *config.Config) { c.StorageURL = full.URL }, check: "FAIL storage", mend: "File storage is full."},
		"other storage": {change: func(c *config.Config) { c.DataDir += "/other" }, check: "FAIL storage", mend: "--adopt-storage"},
		"no TLS":        {change: func(c *config.Config) { c.Listen = ":8080" }, check: "warn address", mend: "TLS proxy"},
		"newer schema":  {sql: "INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, true)", check: "FAIL schema", mend: "run the newer release"},
		"no workers": {
			sql:   "INSERT INTO river_job (kind, args, max_attempts, scheduled_at) VALUES ('any', '{}', 1, now() - interval '1 h')",
			check: "warn workers", mend: "userdesk worker",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := testenv.New(t)
			testenv.OK(t, ops.BindStorage(t.Context(), a.Env))
			settings := a.Config
			testenv.Equal(t, complaints(t, settings), "")
			if fault.change != nil {
				fault.change(&settings)
			} else {
				testenv.OK(t, a.DB.Gorm(t.Context()).Exec(fault.sql).Error)
			}
			if got := complaints(t, settings); !strings.HasPrefix(got, fault.check) || !strings.Contains(got, fault.mend) || strings.Contains(got, "\n") {
				t.Errorf("got %q, want only %q with %q", got, fault.check, fault.mend)
			}
		})
	}
}

func TestDoctorSaysWhoMustInstallTheExtension(t *testing.T) {
	t.Parallel()
	testenv.OK(t, testenv.New(t).DB.Gorm(t.Context()).Exec("DO $$ BEGIN CREATE ROLE guest LOGIN; EXCEPTION WHEN duplicate_object THEN END $$").Error)
	settings := config.Config{DatabaseURL: testenv.EmptyDatabase(t), DataDir: t.TempDir(), Listen: "127.0.0.1:0"}
	testenv.Equal(t, complaints(t, settings), "")
	settings.DatabaseURL = strings.Replace(settings.DatabaseURL, "user=userdesk", "user=guest", 1)
	if got := complaints(t, settings); !strings.HasPrefix(got, "FAIL extension") || !strings.Contains(got, "CREATE EXTENSION pg_trgm") {
		t.Errorf("got %q", got)
	}
}
