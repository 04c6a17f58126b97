package localdb

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

const draftPrefix = "postgres.draft-"

// create makes the cluster in a draft folder and renames it, so that a crash leaves no half cluster.
func (c *Cluster) create(ctx context.Context) error {
	// The draft of a process that was killed never held data, and only takes up space.
	entries, _ := os.ReadDir(c.dataDir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.RemoveAll(filepath.Join(c.dataDir, entry.Name()))
		}
	}
	var failures []error
	// Byte order never changes with the system's libraries, so it cannot break an index.
	// pg_trgm, though, sees letters outside ASCII only with a UTF-8 character type.
	for _, ctype := range []string{"C.UTF-8", "en_US.UTF-8"} {
		err := c.createWith(ctx, ctype)
		if err == nil || ctx.Err() != nil {
			return err
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func (c *Cluster) createWith(ctx context.Context, ctype string) error {
	path, err := os.MkdirTemp(c.dataDir, draftPrefix)
	if err != nil {
		return err
	}
	defer os.RemoveAll(path)
	draft, err := os.Open(path)
	if err != nil {
		return err
	}
	defer draft.Close()
	if err := c.account.give(draft); err != nil {
		return err
	}
	initdb := exec.CommandContext(ctx, c.Program("initdb"), "--username="+role, "--auth-local=trust", "--auth-host=reject",
		"--encoding=UTF8", "--locale=C", "--lc-ctype="+ctype, "--data-checksums", "--no-instructions")
	if c.throwaway {
		initdb.Args = append(initdb.Args, "--no-sync")
	}
	if err := c.account.prepare(initdb, draft); err != nil {
		return err
	}
	initdb.Cancel = func() error { return syscall.Kill(-initdb.Process.Pid, syscall.SIGKILL) }
	var complaints strings.Builder
	initdb.Stderr = &complaints
	if err := initdb.Run(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, strings.TrimSpace(complaints.String()))
	}
	// Unlike os.Rename, the system call accepts an empty folder in the way.
	if err := syscall.Rename(path, c.dir); err != nil {
		return fmt.Errorf("move the new cluster to %s: %w", c.dir, err)
	}
	parent, err := os.Open(c.dataDir)
	if err != nil {
		return err
	}
	return errors.Join(parent.Sync(), parent.Close())
}
