//go:build faults

// Package faults kills, freezes and starves real Userdesk processes. Run it with "make faults".
package faults

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
)

const program = "../bin/userdesk"

func TestMain(m *testing.M) {
	build := exec.Command("make", "-s", "-C", "..", "build")
	if output, err := build.CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "build userdesk: %v\n%s", err, output)
		os.Exit(1)
	}
	testenv.Main(m)
}

// settings are the environment of a process, as NAME=value.
type settings []string

func (s settings) command(args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.Env = append([]string{"PATH=" + os.Getenv("PATH"), "USERDESK_LISTEN=127.0.0.1:0", "USERDESK_METRICS_LISTEN=127.0.0.1:0"}, s...)
	return command
}

// run returns all the output of a command, which must end with that exit code and print each text.
func (s settings) run(t *testing.T, code int, args []string, texts ...string) string {
	t.Helper()
	command := s.command(args...)
	output, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != code {
		t.Fatalf("userdesk %s: %v, want exit %d\n%s", strings.Join(args, " "), err, code, output)
	}
	for _, text := range texts {
		if !strings.Contains(string(output), text) {
			t.Errorf("userdesk %s: no %q in\n%s", strings.Join(args, " "), text, output)
		}
	}
	return string(output)
}

// node is one "userdesk serve" process.
type node struct {
	*exec.Cmd
	t            *testing.T
	url, metrics string
	api          *script.Script
}

var addresses = regexp.MustCompile(`(?s)"serving metrics" address=(\S+)\n.*msg=serving address=(\S+) `)

// serve starts a node. Unless it was killed, it must stop in order when the test ends.
func (s settings) serve(t *testing.T, flags ...string) *node {
	t.Helper()
	n := &node{Cmd: s.command(append([]string{"serve"}, flags...)...), t: t}
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	testenv.OK(t, err)
	defer log.Close()
	readLog := func() string {
		content, err := os.ReadFile(log.Name())
		testenv.OK(t, err)
		return string(content)
	}
	n.Stderr = log
	testenv.OK(t, n.Start())
	t.Cleanup(func() {
		n.stop()
		if text := readLog(); t.Failed() || strings.Contains(text, "panic") || strings.Contains(text, "@example.com") {
			t.Errorf("the log of node %s, which must show no panic and no user, ends with:\n%s", n.url, text[max(0, len(text)-3000):])
		}
	})
	testenv.Eventually(t, "the node serves", func() bool {
		text := readLog()
		if strings.Contains(text, "userdesk: ") {
			t.Fatal("the node did not start")
		}
		match := addresses.FindStringSubmatch(text)
		if match != nil {
			n.metrics, n.url = "http://"+match[1]+"/metrics", "http://"+match[2]
		}
		return match != nil
	})
	return n
}

func (n *node) signal(signal syscall.Signal) { testenv.OK(n.t, n.Process.Signal(signal)) }

func (n *node) kill() {
	n.signal(syscall.SIGKILL)
	testenv.Equal(n.t, n.Wait().Error(), "signal: killed")
}

func (n *node) stop() {
	if n.ProcessState != nil {
		return
	}
	if err := errors.Join(n.Process.Signal(syscall.SIGCONT), n.Process.Signal(syscall.SIGTERM), n.Wait()); err != nil {
		n.t.Errorf("the node did not stop in order: %v", err)
	}
}

// gauge returns the first of the node's metrics with that name.
func (n *node) gauge(name string) float64 {
	n.t.Helper()
	response, err := oneShot.Get(n.metrics)
	testenv.OK(n.t, err)
	defer response.Body.Close()
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if words := strings.Fields(lines.Text()); strings.HasPrefix(words[0], name) {
			value, err := strconv.ParseFloat(words[len(words)-1], 64)
			testenv.OK(n.t, err)
			return value
		}
	}
	n.t.Fatalf("there is no metric %s", name)
	return 0
}

// oneShot keeps no connection open, so that the test's own do not count as leaks.
var oneShot = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}

// fetch returns an error unless the whole body came, with status 200.
func fetch(url string) ([]byte, error) {
	response, err := oneShot.Get(url)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, errors.New(response.Status)
	}
	return io.ReadAll(response.Body)
}
