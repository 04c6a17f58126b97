package main

import (
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

func TestWrongCallsExitWithTwo(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.fails(exitWrongCall, `unknown command "migrat"`, "migrat")
	sh.fails(exitWrongCall, "unknown flag: --fast", "migrate", "--fast")
	sh.fails(exitWrongCall, `Run "userdesk version --help"`, "version", "extra")
}

func TestAWrongSettingIsAFailureThatNamesIt(t *testing.T) {
	t.Parallel()
	newShell(t, "USERDESK_LISTEN=nowhere").fails(exitFailure, "USERDESK_LISTEN must be", "migrate")
}

func TestVersionPrintsVersionAndCommit(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	got := sh.ok("version")
	if !strings.HasPrefix(got, "userdesk ") || !strings.Contains(got, "(commit ") {
		t.Errorf("got %q", got)
	}
	testenv.Equal(t, sh.ok("--version"), got)
}
