package localdb

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// account is who the server runs as. The zero value is the account of this process.
type account struct {
	credential *syscall.Credential
}

// serverAccount picks an unprivileged account when we are root, whom PostgreSQL refuses.
func serverAccount(clusterDir string) (account, error) {
	if os.Geteuid() != 0 {
		return account{}, nil
	}
	var stat syscall.Stat_t
	if syscall.Stat(clusterDir, &stat) == nil && stat.Uid != 0 {
		return account{&syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}}, nil
	}
	for _, name := range []string{"userdesk", "postgres", "_postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(found.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(found.Gid, 10, 32)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return account{&syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}, nil
		}
	}
	return account{}, errors.New("PostgreSQL cannot run as root, and there is no account named userdesk, postgres or nobody: create one, or run Userdesk as an ordinary user")
}

// give makes the account the owner of an open file.
func (a account) give(file *os.File) error {
	if a.credential == nil {
		return nil
	}
	return file.Chown(int(a.credential.Uid), int(a.credential.Gid))
}

// prepare makes command run as the account on the cluster in dir, in a
// session of its own so that Ctrl-C at the terminal does not reach it.
func (a account) prepare(command *exec.Cmd, dir *os.File) error {
	path := dir.Name()
	if a.credential != nil {
		if _, err := os.Stat("/proc/self/fd"); err == nil {
			// The open folder lets the account into the cluster alone, however private its parents are.
			command.ExtraFiles, path = []*os.File{dir}, "/proc/self/fd/3"
		} else if err := openWayTo(path); err != nil {
			return err
		}
	}
	command.Dir = "/"
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Credential: a.credential}
	// The server gets none of our secrets, and none of the PG* variables meant for another server.
	command.Env = []string{"PGDATA=" + path, "LC_ALL=C"}
	for _, variable := range os.Environ() {
		if strings.HasPrefix(variable, "PATH=") || strings.HasPrefix(variable, "LD_") {
			command.Env = append(command.Env, variable)
		}
	}
	return nil
}

// openWayTo lets other accounts pass through the data folder, and checks the folders above it.
func openWayTo(clusterDir string) error {
	dataDir := filepath.Dir(clusterDir)
	for dir := dataDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		info, err := os.Stat(dir)
		switch {
		case err != nil:
			return err
		case info.Mode()&0o001 != 0:
		case dir == dataDir:
			if err := os.Chmod(dir, info.Mode()|0o011); err != nil {
				return err
			}
		default:
			return fmt.Errorf("as root, PostgreSQL runs as another account, which may not enter %s: choose a USERDESK_DATA_DIR outside it, such as /var/lib/userdesk", dir)
		}
	}
	return nil
}
