//go:build faults

package faults

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"userdesk/internal/testenv"
)

// memoryBound leaves the garbage collector room, and is well below what a buffer kept for each client would take.
const memoryBound = 200 << 20

// head is the start of a request with the installation's key.
func (in *installation) head(method, path string, headers ...string) string {
	return fmt.Sprintf("%s %s HTTP/1.1\r\nHost: userdesk\r\nContent-Type: application/json\r\nAuthorization: Bearer %s\r\n%s\r\n",
		method, path, in.key.Key.Token, strings.Join(append(headers, ""), "\r\n"))
}

// dial sends text on a connection of its own, which stays open until the test ends.
func (n *node) dial(text string) net.Conn {
	conn, err := net.Dial("tcp", strings.TrimPrefix(n.url, "http://"))
	testenv.OK(n.t, err)
	n.t.Cleanup(func() { _ = conn.Close() })
	// A small buffer, or the kernel would take a whole download off the server's hands.
	testenv.OK(n.t, conn.(*net.TCPConn).SetReadBuffer(64<<10))
	_, err = io.WriteString(conn, text)
	testenv.OK(n.t, err)
	return conn
}

func readReply(t *testing.T, conn net.Conn) *http.Response {
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	testenv.OK(t, err)
	return response
}

// withDownload returns a node, and the path of a download too large for the network's buffers.
func withDownload(t *testing.T) (*installation, *node, string) {
	in := install(t)
	in.Write(records(people)...)
	maker := in.serve()
	export := maker.startExport()
	maker.await(export, "completed")
	maker.stop()
	// No workers, whose sweeps would blur the count of connections.
	n := in.serve("--no-worker")
	return in, n, strings.TrimPrefix(n.await(export, "completed").Text("download_url"), n.url)
}

// noteResources returns a check that the node comes back to the goroutines and connections that it has now.
func (n *node) noteResources() (expectReturned func()) {
	// What a kept-alive connection to S3 or PostgreSQL costs is bounded by their pools, and no leak.
	pooled := func() float64 { return n.gauge("go_sql_open_connections") }
	const slack = 8
	goroutines, files := n.gauge("go_goroutines"), n.gauge("process_open_fds")-pooled()
	return func() {
		n.t.Helper()
		defer func() {
			n.t.Logf("goroutines: %v, then %v; open files: %v, then %v; peak memory: %.0f MiB", goroutines, n.gauge("go_goroutines"),
				files, n.gauge("process_open_fds")-pooled(), n.gauge("go_memstats_sys_bytes")/(1<<20))
		}()
		testenv.Eventually(n.t, "the node has let go of its clients", func() bool {
			return n.gauge("go_goroutines") <= goroutines+slack && n.gauge("process_open_fds")-pooled() <= files+slack &&
				n.gauge("go_sql_in_use_connections") == 0
		})
		if n.gauge("go_memstats_sys_bytes") > memoryBound {
			n.t.Errorf("the node has taken more than %d MiB from the system", memoryBound>>20)
		}
	}
}

func TestClientsThatStallAreCutOff(t *testing.T) {
	t.Parallel()
	in, n, download := withDownload(t)
	expectReturned := n.noteResources()
	var senders []net.Conn
	for range 10 {
		n.dial(in.head(http.MethodGet, download))
		senders = append(senders,
			n.dial(""),
			n.dial("GET /login HTTP/1.1\r\nHost: user"),
			n.dial(in.head(http.MethodPost, "/api/v1/users", "Content-Length: 100")+`{"email":`),
			n.dial(in.head(http.MethodPost, "/api/v1/imports", "Transfer-Encoding: chunked")+"6\r\nemail\n\r\n"),
		)
	}
	n.api.Get("/api/v1/users?limit=1").Expect(http.StatusOK)
	for _, conn := range senders {
		testenv.OK(t, conn.SetReadDeadline(time.Now().Add(2*time.Minute)))
		if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatal("the server never hung up")
		}
	}
	expectReturned()
	in.expectTidy(1, 0)
}

func TestAbandonedDownloadsLeakNothing(t *testing.T) {
	t.Parallel()
	in, n, download := withDownload(t)
	expectReturned := n.noteResources()
	for i := range 100 {
		conn := n.dial(in.head(http.MethodGet, download))
		if i%2 == 0 {
			response := readReply(t, conn)
			testenv.Equal(t, response.StatusCode, http.StatusOK)
			_, err := io.CopyN(io.Discard, response.Body, 2<<20)
			testenv.OK(t, err)
		}
		testenv.OK(t, conn.Close())
	}
	expectReturned()
}

func TestOversizedAndCompressedBodiesAreRefusedInBoundedMemory(t *testing.T) {
	t.Parallel()
	in := install(t)
	n := in.serve("--no-worker")
	var member bytes.Buffer
	packer := gzip.NewWriter(&member)
	_, err := packer.Write(bytes.Repeat([]byte(" "), 16<<20))
	testenv.OK(t, errors.Join(err, packer.Close()))
	bomb := strings.Repeat(member.String(), 32)
	chunk := fmt.Sprintf("%x\r\n%s\r\n", 64<<10, strings.Repeat(" ", 64<<10))

	expectReturned := n.noteResources()
	for range 10 {
		for _, path := range []string{"/login", "/api/v1/users", "/api/v1/users/batch"} {
			refused := []net.Conn{
				n.dial(in.head(http.MethodPost, path, "Content-Length: 99999999999") + strings.Repeat(" ", 64<<10)),
				n.dial(in.head(http.MethodPost, path, "Content-Encoding: gzip", fmt.Sprint("Content-Length: ", len(bomb)))),
				n.dial(in.head(http.MethodPost, path, "Transfer-Encoding: chunked")),
			}
			// These end when the server hangs up.
			go func() { _, _ = io.WriteString(refused[1], bomb) }()
			go func() {
				for err := error(nil); err == nil; {
					_, err = io.WriteString(refused[2], chunk)
				}
			}()
			for _, conn := range refused {
				testenv.Equal(t, readReply(t, conn).StatusCode, http.StatusRequestEntityTooLarge)
				testenv.OK(t, conn.Close())
			}
		}
	}
	expectReturned()
}

func TestShutdownLetsADownloadFinish(t *testing.T) {
	t.Parallel()
	in, n, download := withDownload(t)
	response := readReply(t, n.dial(in.head(http.MethodGet, download)))
	n.signal(syscall.SIGTERM)
	testenv.Eventually(t, "the node stops listening", func() bool {
		_, err := fetch(n.url + "/healthz")
		return err != nil
	})
	file, err := io.ReadAll(response.Body)
	testenv.OK(t, err)
	testenv.Equal(t, in.count(fmt.Sprintf("exports WHERE sha256 = '%x'", sha256.Sum256(file))), 1)
	testenv.OK(t, n.Wait())
}
