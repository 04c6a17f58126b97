package ops_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/audit"
	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/keyring"
	"userdesk/internal/ops"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
	"userdesk/models"
)

const day = 24 * time.Hour

func TestMain(m *testing.M) { testenv.Main(m) }

func failsWith(t *testing.T, err error, reason string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("got error %v, want %q", err, reason)
	}
}

func TestANodeOnOtherStorageIsRefusedUntilItIsAdopted(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	var starts errgroup.Group
	for range 4 {
		starts.Go(func() error { return ops.BindStorage(t.Context(), a.Env) })
	}
	testenv.OK(t, starts.Wait())

	stray := *a.Env
	var err error
	stray.Blobs, err = blob.Open(t.Context(), "", t.TempDir(), a.Keyring)
	testenv.OK(t, err)
	failsWith(t, ops.BindStorage(t.Context(), &stray), "is not the file storage that this database and its other nodes use")

	testenv.OK(t, ops.AdoptStorage(t.Context(), &stray))
	testenv.OK(t, ops.BindStorage(t.Context(), &stray))
	failsWith(t, ops.BindStorage(t.Context(), a.Env), "is not the file storage")
}

func TestAnotherInstallationsStorageIsRefused(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	theirs, err := blob.Open(t.Context(), "", a.Config.DataDir, keyring.New("another secret"))
	testenv.OK(t, err)
	testenv.OK(t, theirs.Put(t.Context(), "storage-id", []byte("theirs")))
	failsWith(t, ops.BindStorage(t.Context(), a.Env), "another USERDESK_SECRET")
}

func TestAuditEntriesLastAsLongAsTheirWorkspaceSays(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.SetPolicy(func(w *models.Workspace) { w.AuditRetentionDays = 30 })
	ops.RegisterUpkeep(a.Env)
	for name, workspace := range map[string]*models.Workspace{"brief": a.Acme, "default": a.AddWorkspace("other"), "installation": nil} {
		testenv.OK(t, a.Audit.Record(a.DB.Gorm(t.Context()), models.CommandCaller(workspace), audit.Event{Action: name}))
	}
	keptAfter := func(wait time.Duration) (actions string) {
		a.Advance(wait)
		testenv.OK(t, a.Jobs.SweepNow(t.Context()))
		testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT coalesce(string_agg(action, ' ' ORDER BY action), '') FROM audit_entries").Scan(&actions).Error)
		return actions
	}
	testenv.Equal(t, keptAfter(29*day), "brief default installation")
	testenv.Equal(t, keptAfter(2*day), "default installation")
	testenv.Equal(t, keptAfter(700*day), "")
}

func TestMetricsAndProbesFollowTheInstallation(t *testing.T) {
	t.Parallel()
	s3 := fakes3.Start(t)
	a := testenv.New(t, func(c *config.Config) { c.StorageURL = s3.URL })
	testenv.OK(t, ops.BindStorage(t.Context(), a.Env))
	handler := ops.Handler(a.App)
	expect := func(path string, status int, lines ...string) {
		t.Helper()
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
		testenv.Equal(t, reply.Code, status)
		for _, line := range lines {
			if !strings.Contains(reply.Body.String(), line) {
				t.Errorf("no %q in\n%s", line, reply.Body)
			}
		}
	}
	_, err := a.Privacy.Open(t.Context(), a.Caller, "ada@example.com", privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	testenv.OK(t, a.DB.Gorm(t.Context()).Exec("UPDATE river_job SET scheduled_at = now() - interval '70000 s'").Error)
	expect("/metrics", http.StatusOK, "userdesk_requests_overdue 0\n", "userdesk_database_up 1\n", "userdesk_storage_up 1\n",
		`queue="erasure",state="available"} 1`, `userdesk_queue_age_seconds{queue="erasure"} 70`)

	a.Advance(40 * day)
	s3.Inject(fakes3.Down)
	expect("/metrics", http.StatusOK, "userdesk_requests_overdue 1\n", "userdesk_storage_up 0\n")
	expect("/readyz", http.StatusOK)

	testenv.OK(t, a.DB.SQL().Close())
	expect("/metrics", http.StatusOK, "userdesk_database_up 0\n")
	expect("/readyz", http.StatusServiceUnavailable)
	expect("/healthz", http.StatusOK)
}
