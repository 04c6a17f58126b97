package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/localdb"
)

const workspace = "bench"

// rig is a running server on a private cluster, and the ways to reach both.
type rig struct {
	binary, dir string
	// users is how many the present steps are measured at.
	users int

	// present is how many users there were when the step began.
	present int
	perRow  perRow

	cluster *localdb.Cluster
	db      *pgx.Conn
	server  *exec.Cmd
	client
	cleanUp []func() error
}

func (r *rig) open(ctx context.Context) (err error) {
	if r.dir == "" {
		if r.dir, err = os.MkdirTemp("", "userdesk-bench-"); err != nil {
			return err
		}
		r.cleanUp = append(r.cleanUp, func() error { return os.RemoveAll(r.dir) })
	}
	if _, err := r.userdesk(ctx, "migrate"); err != nil {
		return err
	}
	if err := r.loadPerRow(); err != nil {
		return err
	}
	r.cleanUp = append(r.cleanUp, r.savePerRow)
	if r.cluster, err = localdb.Start(ctx, r.path("data")); err != nil {
		return err
	}
	r.cleanUp = append(r.cleanUp, r.cluster.Close)
	if r.db, err = pgx.Connect(ctx, r.cluster.URL()); err != nil {
		return err
	}
	r.cleanUp = append(r.cleanUp, func() error { return r.db.Close(context.WithoutCancel(ctx)) })
	if existing, err := r.number(ctx, "SELECT count(*) FROM workspaces"); err != nil {
		return err
	} else if existing == 0 {
		if _, err := r.userdesk(ctx, "workspace", "create", workspace); err != nil {
			return err
		}
	}
	if err := r.startServer(ctx); err != nil {
		return err
	}
	return r.connect(ctx)
}

func (r *rig) close() (err error) {
	for i := len(r.cleanUp) - 1; i >= 0; i-- {
		err = errors.Join(err, r.cleanUp[i]())
	}
	return err
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

// command passes on none of this shell's settings, so that it cannot reach real data.
func (r *rig) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, r.binary, args...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "USERDESK_DATA_DIR=" + r.path("data"), "USERDESK_LISTEN=127.0.0.1:0", "USERDESK_LOG_LEVEL=warn"}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.Stderr = os.Stderr
	return cmd
}

func (r *rig) startServer(ctx context.Context) error {
	r.server = r.command(context.WithoutCancel(ctx), "serve")
	output, err := r.server.StdoutPipe()
	if err != nil {
		return err
	}
	if err := r.server.Start(); err != nil {
		return err
	}
	r.cleanUp = append(r.cleanUp, func() error { return errors.Join(r.server.Cancel(), r.server.Wait()) })
	greeting, err := bufio.NewReader(output).ReadString('\n')
	r.url = regexp.MustCompile(`http://\S+`).FindString(greeting)
	return err
}

// ran is what one command did.
type ran struct {
	output []byte
	took   time.Duration
	peak   int64
}

func (r *rig) userdesk(ctx context.Context, args ...string) (ran, error) {
	return r.userdeskWith(ctx, nil, args...)
}

func (r *rig) userdeskWith(ctx context.Context, input io.Reader, args ...string) (result ran, err error) {
	var output, messages bytes.Buffer
	cmd := r.command(ctx, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = input, &output, &messages
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return result, err
	}
	exited := make(chan error)
	go func() { exited <- cmd.Wait() }()
	for {
		select {
		case err := <-exited:
			result.output, result.took = output.Bytes(), time.Since(start)
			if err != nil {
				return result, fmt.Errorf("userdesk %s: %w: %s", args[0], err, messages.String())
			}
			return result, nil
		case <-time.After(20 * time.Millisecond):
			result.peak = max(result.peak, peakMemory(cmd.Process.Pid))
		}
	}
}

// peakMemory is the most resident memory that a live process has had. What wait reports would include our own.
func peakMemory(pid int) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // A process that has just ended gives 0.
	_, after, _ := strings.Cut(string(status), "VmHWM:")
	figure, _, _ := strings.Cut(after, "kB")
	kibibytes, _ := strconv.ParseInt(strings.TrimSpace(figure), 10, 64)
	return kibibytes << 10
}

func (r *rig) number(ctx context.Context, sql string) (n int, err error) {
	err = r.db.QueryRow(ctx, sql).Scan(&n)
	return n, err
}

// settle does the upkeep that would otherwise start in the middle of a measurement, and counts the users.
func (r *rig) settle(ctx context.Context) (err error) {
	for _, statement := range []string{"VACUUM (ANALYZE) users, grants", "CHECKPOINT"} {
		if _, err := r.db.Exec(ctx, statement); err != nil {
			return err
		}
	}
	debug.FreeOSMemory()
	syscall.Sync()
	r.present, err = r.number(ctx, "SELECT count(*) FROM users")
	return err
}
