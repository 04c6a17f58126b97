package main

import (
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"userdesk/internal/testenv"
)

// daemon is a long-running command, in a process group of its own as a terminal would put it.
type daemon struct {
	*exec.Cmd
	t   *testing.T
	log string
}

func (s *shell) start(args ...string) *daemon {
	d := &daemon{s.command(args...), s.t, filepath.Join(s.t.TempDir(), "output")}
	output, err := os.Create(d.log)
	testenv.OK(s.t, err)
	defer output.Close()
	d.Stdout, d.Stderr, d.SysProcAttr = output, output, &syscall.SysProcAttr{Setpgid: true}
	testenv.OK(s.t, d.Start())
	return d
}

// await returns the pattern's first group, once the output has it.
func (d *daemon) await(pattern string) (found string) {
	d.t.Helper()
	testenv.Eventually(d.t, "the output has "+pattern, func() bool {
		output, err := os.ReadFile(d.log)
		testenv.OK(d.t, err)
		if strings.Contains(string(output), "userdesk: ") {
			d.t.Fatalf("%s", output)
		}
		match := regexp.MustCompile(pattern).FindSubmatch(output)
		if match != nil {
			found = string(match[1])
		}
		return match != nil
	})
	return found
}

// pressCtrlC fails the test unless the command then exits with 0.
func (d *daemon) pressCtrlC() {
	d.t.Helper()
	testenv.OK(d.t, syscall.Kill(-d.Process.Pid, syscall.SIGINT))
	testenv.OK(d.t, d.Wait())
}

func expectPage(t *testing.T, url, text string) {
	t.Helper()
	response, err := http.Get(url)
	testenv.OK(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK || !strings.Contains(string(body), text) {
		t.Errorf("%s: got %s, %v and no %q in\n%s", url, response.Status, err, text, body)
	}
}

func TestServeNeedsNoSettingsAndOutlivesAKill(t *testing.T) {
	t.Parallel()
	dataDir := testenv.DataDir(t)
	sh := newShell(t, "USERDESK_DATA_DIR="+dataDir, "USERDESK_LISTEN=127.0.0.1:0", "USERDESK_METRICS_LISTEN=127.0.0.1:0")
	server := sh.start("serve")
	expectPage(t, server.await(`(http://\S+/setup\S+)\n`), "password")
	base := server.await(`Userdesk is at (\S+)\n`)
	expectPage(t, base+"/healthz", "ok")
	expectPage(t, base+"/readyz", "ok")
	expectPage(t, "http://"+server.await(`"serving metrics" address=(\S+)\n`)+"/metrics",
		`userdesk_http_request_duration_seconds_count{method="GET",route="/setup",status="200"} 1`)

	sh.ok("workspace", "create", "acme")
	testenv.OK(t, server.Process.Kill())
	testenv.Equal(t, server.Wait() != nil, true)

	worker := sh.start("worker")
	worker.await(`msg=(working)`)
	sh.fails(exitFailure, "already exists", "workspace", "create", "acme")
	worker.pressCtrlC()
	if _, err := os.Stat(filepath.Join(dataDir, "postgres", "postmaster.pid")); err == nil {
		t.Error("the last process left PostgreSQL running")
	}
}

func TestNodesThatStartTogetherMigrateOnce(t *testing.T) {
	t.Parallel()
	sh := newShell(t, "DATABASE_URL="+testenv.EmptyDatabase(t), "USERDESK_LISTEN=127.0.0.1:0")
	for _, node := range []*daemon{sh.start("serve"), sh.start("serve", "--no-worker"), sh.start("worker")} {
		node.await(`msg=(serving|working)`)
		node.pressCtrlC()
	}
	if got := sh.ok("doctor"); !strings.Contains(got, "ok    schema       version") {
		t.Errorf("doctor says:\n%s", got)
	}
}

func TestANodeThatDoesNotFitSaysSoAtStart(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	with := func(settings ...string) *shell {
		return &shell{t, append(append(shellOn(t, a).env, "USERDESK_LISTEN=127.0.0.1:0"), settings...)}
	}
	with().ok("migrate")
	with("USERDESK_SECRET=not the original secret").fails(exitFailure, "another USERDESK_SECRET", "serve")
	with("USERDESK_SECRET=not the original secret").fails(exitFailure, "a check failed", "doctor")
	with("USERDESK_DATA_DIR="+t.TempDir()).fails(exitFailure, "is not the file storage", "worker")
	with().fails(exitFailure, "pg_dump", "backup", "-o", "-")

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.OK(t, err)
	defer taken.Close()
	with("USERDESK_LISTEN="+taken.Addr().String()).fails(exitFailure, "choose another address with USERDESK_LISTEN", "serve")

	testenv.OK(t, a.DB.Gorm(t.Context()).Exec("INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, true)").Error)
	with().fails(exitFailure, "run the newer release", "serve")
}
