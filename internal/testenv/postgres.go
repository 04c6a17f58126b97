// Package testenv gives tests the real app on a real PostgreSQL, and the checks that they share.
package testenv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/localdb"
)

const templateDatabase = "prepared"

// postgres is the one throw-away cluster of this test binary.
var postgres struct {
	inMain    bool
	startOnce sync.Once
	startErr  error
	cluster   *localdb.Cluster
	sweep     func() error

	templateOnce sync.Once
	templateErr  error
	databases    atomic.Int64
}

// Main runs a package's tests, removes the cluster if they started one, and exits. Call it from TestMain.
func Main(m *testing.M) {
	postgres.inMain = true
	code := m.Run()
	var err error
	if postgres.cluster != nil {
		err = postgres.cluster.Close()
	}
	if postgres.sweep != nil {
		err = errors.Join(err, postgres.sweep())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "remove the test cluster:", err)
		code = 1
	}
	os.Exit(code)
}

// EmptyDatabase returns the URL of a new database with no tables, which is dropped when the test ends.
func EmptyDatabase(t testing.TB) string {
	t.Helper()
	needCluster(t)
	return cloneDatabase(t, "template0")
}

// newDatabase is EmptyDatabase for a copy of a template. Only the first call's prepare runs, to fill the template.
func newDatabase(t testing.TB, prepare func(url string) error) string {
	t.Helper()
	needCluster(t)
	postgres.templateOnce.Do(func() {
		if postgres.templateErr = administer("CREATE DATABASE " + templateDatabase); postgres.templateErr == nil {
			postgres.templateErr = prepare(postgres.cluster.DatabaseURL(templateDatabase))
		}
	})
	if postgres.templateErr != nil {
		t.Fatalf("prepare the template database: %v", postgres.templateErr)
	}
	return cloneDatabase(t, templateDatabase)
}

func cloneDatabase(t testing.TB, template string) string {
	t.Helper()
	name := fmt.Sprintf("test_%d", postgres.databases.Add(1))
	if err := administer("CREATE DATABASE " + name + " TEMPLATE " + template); err != nil {
		t.Fatalf("create a test database: %v", err)
	}
	t.Cleanup(func() {
		if err := administer("DROP DATABASE " + name + " WITH (FORCE)"); err != nil {
			t.Errorf("drop the test database: %v", err)
		}
	})
	return postgres.cluster.DatabaseURL(name)
}

func administer(statement string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, postgres.cluster.URL())
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, statement)
	return errors.Join(err, conn.Close(ctx))
}

func needCluster(t testing.TB) {
	t.Helper()
	if !postgres.inMain {
		t.Fatal("this package needs: func TestMain(m *testing.M) { testenv.Main(m) }")
	}
	postgres.startOnce.Do(func() { postgres.startErr = startCluster() })
	if postgres.startErr != nil {
		t.Fatal(postgres.startErr)
	}
}

func startCluster() error {
	dir, err := os.MkdirTemp("", "userdesk-test-")
	if err != nil {
		return err
	}
	if postgres.sweep, err = startSweeper(dir); err != nil {
		return err
	}
	postgres.cluster, err = localdb.StartThrowaway(context.Background(), dir)
	return err
}

// DataDir returns a new data folder. It is removed when the test ends, and a private cluster left running in it is stopped.
func DataDir(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	sweep, err := startSweeper(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := sweep(); err != nil {
			t.Errorf("remove the data folder: %v", err)
		}
	})
	return dir
}

const sweeperScript = `
read -r _
if pid=$(head -n 1 "$1/postgres/postmaster.pid") && kill -QUIT "$pid"; then
	for _ in $(seq 100); do [ -e "$1/postgres/postmaster.pid" ] || break; sleep 0.05; done
fi
rm -rf "$1"`

// startSweeper starts a process that stops the cluster in dataDir and removes the folder once
// its input closes. That also happens when a panic, a timeout or a signal ends the tests.
func startSweeper(dataDir string) (sweep func() error, err error) {
	sweeper := exec.CommandContext(context.Background(), "sh", "-c", sweeperScript, "sweeper", dataDir)
	sweeper.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	input, err := sweeper.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := sweeper.Start(); err != nil {
		return nil, err
	}
	return func() error { return errors.Join(input.Close(), sweeper.Wait()) }, nil
}
