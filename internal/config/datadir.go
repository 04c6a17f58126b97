package config

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
)

const systemDataDir = "/var/lib/userdesk"

// DefaultDataDir returns the data folder that this account uses when USERDESK_DATA_DIR is unset.
func DefaultDataDir() (string, error) {
	if uid, ok := ownerOf(systemDataDir); os.Geteuid() == 0 || ok && uid == os.Geteuid() {
		return systemDataDir, nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "userdesk"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", err
	}
	if runtime.GOOS == "darwin" {
		return filepath.Join(home, "Library", "Application Support", "userdesk"), nil
	}
	return filepath.Join(home, ".local", "share", "userdesk"), nil
}

// SecretPath is where the data folder keeps a secret that the environment does not give.
func (c *Config) SecretPath() string { return filepath.Join(c.DataDir, "secret") }

// CheckOwner refuses a data folder that another account already uses. Root could
// work in it, but would leave files there that the folder's owner cannot read.
func (c *Config) CheckOwner() error {
	for _, name := range []string{"secret", "files", "postgres.lock"} {
		uid, ok := ownerOf(filepath.Join(c.DataDir, name))
		if !ok || uid == os.Geteuid() {
			continue
		}
		owner := "'#" + strconv.Itoa(uid) + "'"
		if account, err := user.LookupId(strconv.Itoa(uid)); err == nil {
			owner = account.Username
		}
		return fmt.Errorf("the data folder %s is used by the account %s: run this command with sudo -u %s", c.DataDir, owner, owner)
	}
	return nil
}

// ReadSecret fills in Secret from the data folder. Its error is fs.ErrNotExist when none was made yet.
func (c *Config) ReadSecret() error {
	if c.Secret != "" {
		return nil
	}
	secret, err := readValue(c.SecretPath())
	if err != nil {
		return fmt.Errorf("read the secret: %w", err)
	}
	c.Secret = secret
	return nil
}

// EnsureSecret is ReadSecret, but makes the secret if there is none. Processes that race get the same one.
func (c *Config) EnsureSecret() error {
	if err := c.ReadSecret(); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := c.KeepSecret(rand.Text() + rand.Text()); err != nil {
		return err
	}
	return c.ReadSecret()
}

// KeepSecret stores secret in the data folder, unless one is there already.
func (c *Config) KeepSecret(secret string) error {
	if err := createOnce(c.SecretPath(), secret+"\n"); err != nil {
		return fmt.Errorf("keep the secret in the data folder (USERDESK_DATA_DIR): %w", err)
	}
	return nil
}

func createOnce(path, content string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, ".secret-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.WriteString(content)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link never replaces what a faster process put there.
	if err := os.Link(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

func ownerOf(path string) (uid int, ok bool) {
	var stat syscall.Stat_t
	if syscall.Stat(path, &stat) != nil {
		return 0, false
	}
	return int(stat.Uid), true
}
