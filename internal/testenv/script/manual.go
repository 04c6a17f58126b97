package script

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// strictly stops at the first command or request that fails, and shortens the waits between polls.
const strictly = `set -euo pipefail
curl() { command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; }
sleep() { ((SECONDS < 120)) && command sleep 0.05; }
`

// RunPage runs every sh block of a docs page, in order and in one shell, and returns what they print.
func RunPage(t testing.TB, path, dir string, variables ...string) string {
	t.Helper()
	page, err := os.ReadFile(path)
	testenv.OK(t, err)
	commands := []string{strictly}
	for _, block := range shellBlock.FindAllSubmatch(page, -1) {
		commands = append(commands, string(block[1]))
	}
	shell := exec.CommandContext(t.Context(), "bash", "-c", strings.Join(commands, "\n"))
	shell.Dir, shell.Env = dir, append([]string{"PATH=" + os.Getenv("PATH")}, variables...)
	output, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", path, err, output)
	}
	return string(output)
}
