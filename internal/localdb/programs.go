package localdb

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

const minMajor = 15

// programs is one installed version of PostgreSQL's server programs.
type programs struct {
	dir   string
	major int
}

func (p programs) path(name string) string { return filepath.Join(p.dir, name) }

// programDirs lists where the programs may be. scripts/setup looks in the same places.
func programDirs() []string {
	var dirs []string
	if initdb, err := exec.LookPath("initdb"); err == nil {
		if target, err := filepath.EvalSymlinks(initdb); err == nil {
			dirs = append(dirs, filepath.Dir(target))
		}
	}
	for _, pattern := range []string{
		"/usr/lib/postgresql/*/bin",
		"/usr/pgsql-*/bin",
		"/usr/libexec/postgresql*",
		"/usr/local/pgsql/bin",
		"/opt/homebrew/opt/postgresql*/bin",
		"/usr/local/opt/postgresql*/bin",
		"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
		"/Applications/Postgres.app/Contents/Versions/*/bin",
	} {
		matches, _ := filepath.Glob(pattern)
		dirs = append(dirs, matches...)
	}
	return dirs
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// findPrograms picks the major version that made the cluster, or the newest for a new cluster (major 0).
func findPrograms(ctx context.Context, dirs []string, major int, clusterDir string) (programs, error) {
	var newest programs
	for _, dir := range dirs {
		found := programs{dir: dir}
		output, _ := exec.CommandContext(ctx, found.path("postgres"), "--version").Output()
		if match := versionPattern.FindSubmatch(output); match != nil {
			found.major, _ = strconv.Atoi(string(match[1]))
		}
		if found.major < minMajor {
			continue
		}
		if found.major == major {
			return found, nil
		}
		if found.major > newest.major {
			newest = found
		}
	}
	switch {
	case ctx.Err() != nil:
		return programs{}, ctx.Err()
	case newest.major == 0:
		return programs{}, fmt.Errorf("PostgreSQL's server programs (version %d or later) are not installed.\n"+
			"Install them with: %s\nOr set DATABASE_URL to use a server of your own", minMajor, installCommand())
	case major != 0:
		return programs{}, fmt.Errorf("the cluster in %s was made by PostgreSQL %d, but version %d is installed. Nothing was changed.\n"+
			"Install PostgreSQL %d's programs as well, and Userdesk will use them. To upgrade, then run \"userdesk backup -o FILE\",\n"+
			"and \"userdesk restore FILE\" with a new USERDESK_DATA_DIR and the same secret", clusterDir, major, newest.major, major)
	}
	return newest, nil
}

func installCommand() string {
	if runtime.GOOS == "darwin" {
		return "brew install postgresql@17"
	}
	for _, manager := range [][2]string{
		{"apt-get", "sudo apt-get install postgresql"},
		{"dnf", "sudo dnf install postgresql-server postgresql-contrib"},
		{"zypper", "sudo zypper install postgresql-server postgresql-contrib"},
		{"pacman", "sudo pacman -S postgresql"},
		{"apk", "sudo apk add postgresql postgresql-contrib"},
	} {
		if _, err := exec.LookPath(manager[0]); err == nil {
			return manager[1]
		}
	}
	return "your package manager (see https://www.postgresql.org/download/)"
}

// clusterMajor returns the major version of the cluster in dir, or 0 if dir is missing or empty.
func clusterMajor(dir string) (int, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0 {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	version, _ := os.ReadFile(filepath.Join(dir, "PG_VERSION"))
	major, _ := strconv.Atoi(strings.TrimSpace(string(version)))
	if major <= 0 {
		return 0, fmt.Errorf("%s is not a PostgreSQL cluster, as it has no valid PG_VERSION file. Nothing was changed: move it away, or choose another USERDESK_DATA_DIR", dir)
	}
	return major, nil
}
