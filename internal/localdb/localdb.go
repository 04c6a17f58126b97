// Package localdb runs Userdesk's private PostgreSQL cluster in the data folder.
//
// The server listens only on a Unix socket inside its own private folder. Every process that
// uses it holds a shared lock on postgres.users, and the last to leave stops it. Starting,
// joining and leaving take turns under postgres.lock.
package localdb

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"userdesk/internal/pause"
)

// Database is the name of Userdesk's database in the cluster.
const Database = "userdesk"

const (
	role       = "userdesk"
	socketName = ".s.PGSQL.5432"
	// maxSocketPath is the smaller of the limits of Linux (107) and macOS.
	maxSocketPath = 103
	pollInterval  = 20 * time.Millisecond
	watchInterval = time.Second
)

// Cluster is this process's share in a running cluster.
type Cluster struct {
	dataDir   string
	dir       string
	throwaway bool
	programs  programs
	account   account
	// socketDir is dir, or a short link to it inside linkDir.
	socketDir, linkDir string
	users              *flock.Flock

	stopWatching context.CancelFunc
	watcher      sync.WaitGroup
	closeOnce    sync.Once
}

// Start creates, starts, recovers or joins the cluster in dataDir, as needed.
// Until Close, a server that dies is started again.
func Start(ctx context.Context, dataDir string) (*Cluster, error) {
	return start(ctx, dataDir, false)
}

// StartThrowaway is Start for tests: the cluster is small and quick, and a power cut would ruin it.
func StartThrowaway(ctx context.Context, dataDir string) (*Cluster, error) {
	return start(ctx, dataDir, true)
}

// Dir returns the folder of the cluster that belongs to dataDir.
func Dir(dataDir string) string { return filepath.Join(dataDir, "postgres") }

func start(ctx context.Context, dataDir string, throwaway bool) (*Cluster, error) {
	dataDir, err := filepath.Abs(dataDir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data folder (USERDESK_DATA_DIR): %w", err)
	}
	c := &Cluster{dataDir: dataDir, dir: Dir(dataDir), throwaway: throwaway}
	c.users = flock.New(filepath.Join(dataDir, "postgres.users"))
	if err := c.inTurn(ctx, c.join); err != nil {
		return nil, errors.Join(fmt.Errorf("start the private PostgreSQL: %w", err), c.leave())
	}
	watchCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	c.stopWatching = cancel
	c.watcher.Go(func() { c.watch(watchCtx) })
	return c, nil
}

// URL returns the URL of Userdesk's database. It is valid until Close, for child processes too.
func (c *Cluster) URL() string { return c.DatabaseURL(Database) }

// DatabaseURL returns the URL of another database in the cluster.
func (c *Cluster) DatabaseURL(name string) string {
	// libpq, unlike Go, does not read "+" as a space.
	host := strings.ReplaceAll(url.QueryEscape(c.socketDir), "+", "%20")
	return "postgres:///" + url.PathEscape(name) + "?host=" + host + "&port=5432&user=" + role + "&sslmode=disable"
}

// Program returns the path of one of PostgreSQL's programs, such as pg_dump, in the server's version.
func (c *Cluster) Program(name string) string { return c.programs.path(name) }

// Shared reports whether another process is using the cluster too.
func (c *Cluster) Shared(ctx context.Context) (shared bool, err error) {
	err = c.inTurn(ctx, func(context.Context) error {
		alone, err := c.release()
		shared = !alone
		return errors.Join(err, c.users.RLock())
	})
	return shared, err
}

// Close leaves the cluster, and stops it in order if no other process is using it.
func (c *Cluster) Close() (err error) {
	c.closeOnce.Do(func() {
		c.stopWatching()
		c.watcher.Wait()
		err = c.leave()
	})
	return err
}

func (c *Cluster) inTurn(ctx context.Context, step func(context.Context) error) error {
	turn := flock.New(filepath.Join(c.dataDir, "postgres.lock"))
	defer turn.Close()
	if _, err := turn.TryLockContext(ctx, pollInterval); err != nil {
		return err
	}
	return step(ctx)
}

func (c *Cluster) join(ctx context.Context) error {
	major, err := clusterMajor(c.dir)
	if err != nil {
		return err
	}
	if c.programs, err = findPrograms(ctx, programDirs(), major, c.dir); err != nil {
		return err
	}
	if c.account, err = serverAccount(c.dir); err != nil {
		return err
	}
	if major == 0 {
		if err := c.create(ctx); err != nil {
			return err
		}
	}
	if err := c.chooseSocketDir(); err != nil {
		return err
	}
	if err := c.users.RLock(); err != nil {
		return err
	}
	return c.ensureRunning(ctx)
}

func (c *Cluster) leave() error {
	if c.linkDir != "" {
		defer os.RemoveAll(c.linkDir)
	}
	if !c.users.RLocked() {
		return nil
	}
	defer c.users.Close()
	return c.inTurn(context.Background(), func(context.Context) error {
		if alone, err := c.release(); err != nil || !alone {
			return err
		}
		return c.stop()
	})
}

// release gives up the shared lock, and reports whether nobody else holds it.
func (c *Cluster) release() (alone bool, err error) {
	if err := c.users.Unlock(); err != nil {
		return false, err
	}
	alone, err = c.users.TryLock()
	return alone, errors.Join(err, c.users.Unlock())
}

// chooseSocketDir reaches the socket through a link when its path is too long,
// or has a comma, which clients read as a list of hosts.
func (c *Cluster) chooseSocketDir() error {
	usable := func(dir string) bool {
		return len(filepath.Join(dir, socketName)) <= maxSocketPath && !strings.Contains(dir, ",")
	}
	if c.socketDir = c.dir; usable(c.dir) {
		return nil
	}
	temp := os.TempDir()
	if !usable(filepath.Join(temp, "userdesk-0123456789", "db")) {
		temp = "/tmp"
	}
	linkDir, err := os.MkdirTemp(temp, "userdesk-")
	if err != nil {
		return err
	}
	c.linkDir, c.socketDir = linkDir, filepath.Join(linkDir, "db")
	return os.Symlink(c.dir, c.socketDir)
}

func (c *Cluster) watch(ctx context.Context) {
	for pause.For(ctx, watchInterval) == nil {
		if _, alive := c.serverProcess(); alive {
			continue
		}
		if err := c.inTurn(ctx, c.ensureRunning); err != nil && ctx.Err() == nil {
			slog.ErrorContext(ctx, "the private PostgreSQL stopped and did not start again", "error", err)
		}
	}
}
