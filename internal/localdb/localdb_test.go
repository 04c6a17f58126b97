package localdb_test

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"userdesk/internal/localdb"
	"userdesk/internal/testenv"
)

func start(t *testing.T, dataDir string) *localdb.Cluster {
	t.Helper()
	cluster, err := localdb.Start(t.Context(), dataDir)
	testenv.OK(t, err)
	t.Cleanup(func() { testenv.OK(t, cluster.Close()) })
	return cluster
}

func ask(t *testing.T, cluster *localdb.Cluster, query string) (answer string, err error) {
	conn, err := pgx.Connect(t.Context(), cluster.URL())
	if err != nil {
		return "", err
	}
	defer conn.Close(t.Context())
	results, err := conn.PgConn().Exec(t.Context(), query).ReadAll()
	if err != nil {
		return "", err
	}
	return string(results[len(results)-1].Rows[0][0]), nil
}

func expect(t *testing.T, cluster *localdb.Cluster, query, want string) {
	t.Helper()
	got, err := ask(t, cluster, query)
	testenv.OK(t, err)
	testenv.Equal(t, got, want)
}

func pidFile(dataDir string) string { return filepath.Join(localdb.Dir(dataDir), "postmaster.pid") }

func serverPID(t *testing.T, dataDir string) int {
	t.Helper()
	content, err := os.ReadFile(pidFile(dataDir))
	testenv.OK(t, err)
	pid, err := strconv.Atoi(strings.Fields(string(content))[0])
	testenv.OK(t, err)
	return pid
}

func TestRacingStartsShareOneServerAndTheLastToLeaveStopsIt(t *testing.T) {
	t.Parallel()
	dataDir := testenv.DataDir(t)
	var clusters [3]*localdb.Cluster
	var starts errgroup.Group
	for i := range clusters {
		starts.Go(func() (err error) {
			clusters[i], err = localdb.Start(t.Context(), dataDir)
			return err
		})
	}
	testenv.OK(t, starts.Wait())
	last, pid := clusters[2], serverPID(t, dataDir)
	if group, _ := syscall.Getpgid(pid); group == syscall.Getpgrp() {
		t.Error("Ctrl-C at our terminal would reach the server")
	}
	for _, leaving := range clusters[:2] {
		shared, err := last.Shared(t.Context())
		testenv.OK(t, err)
		testenv.Equal(t, shared, true)
		testenv.OK(t, leaving.Close())
	}
	shared, err := last.Shared(t.Context())
	testenv.OK(t, err)
	testenv.Equal(t, shared, false)
	testenv.Equal(t, serverPID(t, dataDir), pid)

	expect(t, last, "SELECT concat_ws('|', current_setting('fsync'), current_setting('listen_addresses'), getdatabaseencoding())", "on||UTF8")
	expect(t, last, "CREATE EXTENSION pg_trgm; SELECT cardinality(show_trgm('张伟'))", "3")
	if _, err := ask(t, last, "SELECT 'ada@example.com'::int"); err == nil {
		t.Fatal("the cast succeeded")
	}

	testenv.OK(t, last.Close())
	if _, err := os.Stat(pidFile(dataDir)); err == nil {
		t.Error("the server still runs")
	}
	log, err := os.ReadFile(filepath.Join(dataDir, "postgres.log"))
	if err != nil || !strings.Contains(string(log), "is shut down") || strings.Contains(string(log), "ada@") {
		t.Errorf("the log should show an orderly stop and quote no value: %v\n%s", err, log)
	}
}

func TestDataInADeepPrivateFolderSurvivesCrashes(t *testing.T) {
	t.Parallel()
	dataDir := filepath.Join(testenv.DataDir(t), strings.Repeat("deep, 'odd' földer/", 8))
	cluster := start(t, dataDir)
	expect(t, cluster, "CREATE TABLE kept AS SELECT 'safe' AS word; TABLE kept", "safe")

	killed := serverPID(t, dataDir)
	testenv.OK(t, syscall.Kill(killed, syscall.SIGKILL))
	testenv.Eventually(t, "the server is started again", func() bool {
		word, _ := ask(t, cluster, "TABLE kept")
		return word == "safe" && serverPID(t, dataDir) != killed
	})

	// After a power cut, the id in the server's lock file may belong to any other process.
	testenv.OK(t, cluster.Close())
	testenv.OK(t, os.WriteFile(pidFile(dataDir), []byte("1\n"), 0o644))
	expect(t, start(t, dataDir), "TABLE kept", "safe")
}

func TestAFolderThatCannotBeUsedIsLeftAlone(t *testing.T) {
	t.Parallel()
	for name, reason := range map[string]string{"notes.txt": "is not a PostgreSQL cluster", "PG_VERSION": "was made by PostgreSQL 9,"} {
		dataDir := t.TempDir()
		path := filepath.Join(localdb.Dir(dataDir), name)
		testenv.OK(t, os.Mkdir(filepath.Dir(path), 0o700))
		testenv.OK(t, os.WriteFile(path, []byte("9\n"), 0o600))
		if _, err := localdb.Start(t.Context(), dataDir); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
		if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
			t.Errorf("the folder now holds %v", entries)
		}
	}
}
