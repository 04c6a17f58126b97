package localdb

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"userdesk/internal/pause"
)

const (
	pidFile = "postmaster.pid"
	// startingOrStopping is the class of SQLSTATE that is worth waiting out.
	startingOrStopping = "57"
	// startTimeout allows for replaying the whole write-ahead log after a crash.
	startTimeout = 10 * time.Minute
	stopTimeout  = 5 * time.Minute
	// retryPeriod is how long the children of a killed server may take to notice and leave.
	retryPeriod = 5 * time.Second
	maxLogSize  = 8 << 20
)

// ensureRunning returns once a server answers: one that was there, or one that it started.
func (c *Cluster) ensureRunning(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	var exited <-chan error
	var giveUpAt time.Time
	for {
		conn, err := pgx.Connect(ctx, c.DatabaseURL("postgres"))
		if err == nil {
			return errors.Join(ensureDatabase(ctx, conn), conn.Close(ctx))
		}
		// A server that answers at all is alive, even if it runs in a container whose processes we cannot see.
		refusal, answered := errors.AsType[*pgconn.PgError](err)
		if answered && !strings.HasPrefix(refusal.Code, startingOrStopping) {
			return err
		}
		if _, alive := c.serverProcess(); !alive && !answered && exited == nil {
			if exited, err = c.launch(); err != nil {
				return err
			}
		}
		wait := pollInterval
		select {
		case failure := <-exited:
			if giveUpAt.IsZero() {
				giveUpAt = time.Now().Add(retryPeriod)
			} else if time.Now().After(giveUpAt) {
				return errors.Join(failure, fmt.Errorf("the server stopped; %s ends with:\n%s", c.logPath(), c.logTail()))
			}
			exited, wait = nil, retryPeriod/10
		default:
		}
		if stopped := pause.For(ctx, wait); stopped != nil {
			return errors.Join(fmt.Errorf("wait for the server (see %s): %w", c.logPath(), stopped), err)
		}
	}
}

func ensureDatabase(ctx context.Context, conn *pgx.Conn) error {
	var exists bool
	err := conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)", Database).Scan(&exists)
	if err == nil && !exists {
		_, err = conn.Exec(ctx, "CREATE DATABASE "+Database)
	}
	return err
}

// launch starts a server. The caller has seen that none is alive.
func (c *Cluster) launch() (exited <-chan error, err error) {
	if err := c.writeSettings(); err != nil {
		return nil, err
	}
	// PostgreSQL would take a zombie, or a stranger with the same id, for a living server.
	// Its shared memory still keeps a new server out while a child of the old one lives.
	for _, stale := range []string{pidFile, socketName + ".lock"} {
		if err := os.Remove(filepath.Join(c.dir, stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	log, err := c.openLog()
	if err != nil {
		return nil, err
	}
	defer log.Close()
	dir, err := os.Open(c.dir)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	server := exec.Command(c.Program("postgres")) //nolint:noctx // It must outlive this process while others use it.
	server.Stdout, server.Stderr = log, log
	if err := c.account.prepare(server, dir); err != nil {
		return nil, err
	}
	if err := server.Start(); err != nil {
		return nil, err
	}
	result := make(chan error, 1)
	go func() { result <- server.Wait() }()
	return result, nil
}

// stop asks for a fast shutdown, which ends open transactions and writes a checkpoint.
func (c *Cluster) stop() error {
	pid, alive := c.serverProcess()
	if !alive {
		return nil
	}
	if err := syscall.Kill(pid, syscall.SIGINT); err != nil && !errors.Is(err, syscall.ESRCH) {
		return fmt.Errorf("stop the private PostgreSQL: %w", err)
	}
	for deadline := time.Now().Add(stopTimeout); isServer(pid); time.Sleep(pollInterval) {
		if time.Now().After(deadline) {
			return fmt.Errorf("the private PostgreSQL (process %d) is still stopping; see %s", pid, c.logPath())
		}
	}
	return nil
}

func (c *Cluster) serverProcess() (pid int, alive bool) {
	content, _ := os.ReadFile(filepath.Join(c.dir, pidFile))
	firstLine, _, _ := strings.Cut(string(content), "\n")
	// A server in single-user mode writes its id with a minus.
	pid, _ = strconv.Atoi(strings.TrimPrefix(firstLine, "-"))
	return pid, pid > 0 && isServer(pid)
}

func isServer(pid int) bool {
	if runtime.GOOS == "linux" {
		if stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); err == nil {
			named := bytes.Contains(stat, []byte("postgres")) || bytes.Contains(stat, []byte("postmaster"))
			return named && !bytes.Contains(stat, []byte(") Z "))
		}
	}
	return syscall.Kill(pid, 0) == nil
}

func (c *Cluster) logPath() string { return filepath.Join(c.dataDir, "postgres.log") }

func (c *Cluster) openLog() (*os.File, error) {
	if info, err := os.Stat(c.logPath()); err == nil && info.Size() > maxLogSize {
		if err := os.Rename(c.logPath(), c.logPath()+".old"); err != nil {
			return nil, err
		}
	}
	return os.OpenFile(c.logPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

func (c *Cluster) logTail() string {
	log, err := os.Open(c.logPath())
	if err != nil {
		return err.Error()
	}
	defer log.Close()
	_, _ = log.Seek(-4096, io.SeekEnd) // A shorter log is read from its start.
	tail, _ := io.ReadAll(log)
	lines := strings.Split(strings.TrimSpace(string(tail)), "\n")
	return strings.Join(lines[max(0, len(lines)-4):], "\n")
}
