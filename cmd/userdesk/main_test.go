package main

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

// asProgram makes the test binary run as userdesk itself, so that tests can call real processes in parallel.
const asProgram = "USERDESK_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	testenv.Main(m)
}

// shell runs userdesk with one set of settings.
type shell struct {
	t   *testing.T
	env []string
}

type outcome struct {
	Code           int
	Stdout, Stderr string
}

// newShell returns a shell with the given "NAME=value" settings, and none from the developer's environment.
func newShell(t *testing.T, settings ...string) *shell {
	// The race detector would otherwise wait a second at each exit.
	env := []string{asProgram + "=1", "PATH=" + os.Getenv("PATH"), "GORACE=atexit_sleep_ms=0", "USERDESK_DATA_DIR=" + t.TempDir()}
	return &shell{t, append(env, settings...)}
}

// shellOn returns a shell whose commands work on the database and the files of a.
func shellOn(t *testing.T, a *testenv.App) *shell {
	return newShell(t, "DATABASE_URL="+a.Config.DatabaseURL, "USERDESK_DATA_DIR="+a.Config.DataDir, "USERDESK_SECRET="+a.Config.Secret)
}

func (s *shell) command(args ...string) *exec.Cmd {
	program, err := os.Executable()
	testenv.OK(s.t, err)
	command := exec.CommandContext(s.t.Context(), program, args...)
	command.Env = s.env
	return command
}

func (s *shell) run(args ...string) outcome {
	s.t.Helper()
	return s.pipe("", args...)
}

// pipe is run with text on standard input.
func (s *shell) pipe(stdin string, args ...string) outcome {
	s.t.Helper()
	var stdout, stderr strings.Builder
	command := s.command(args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		s.t.Fatal(err)
	}
	return outcome{command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// ok runs a command that must succeed, and returns its standard output.
func (s *shell) ok(args ...string) string {
	s.t.Helper()
	got := s.run(args...)
	if got.Code != 0 {
		s.t.Fatalf("userdesk %s: exit %d\n%s%s", strings.Join(args, " "), got.Code, got.Stdout, got.Stderr)
	}
	return got.Stdout
}

// fails runs a command that must end with that exit code and say why on standard error.
func (s *shell) fails(code int, reason string, args ...string) {
	s.t.Helper()
	if got := s.run(args...); got.Code != code || !strings.Contains(got.Stderr, reason) {
		s.t.Errorf("userdesk %s: got %+v, want exit %d and %q", strings.Join(args, " "), got, code, reason)
	}
}
