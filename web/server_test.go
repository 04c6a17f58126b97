package web

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/config"
	"userdesk/internal/testenv"
	"userdesk/models"
)

// probe is the real server with a few routes of a test's own.
type probe struct {
	*testenv.App
	t        *testing.T
	address  string
	observed chan Observation
}

func startProbe(t *testing.T, routes func(*table, *handlers.Handlers), adjust ...func(*config.Config)) *probe {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.OK(t, err)
	p := &probe{App: testenv.New(t, adjust...), t: t, address: listener.Addr().String(), observed: make(chan Observation, 100)}
	server := New(p.App.App)
	server.Observe = func(seen Observation) { p.observed <- seen }
	var own table
	routes(&own, server.pages)
	for _, route := range own.routes {
		server.mountRoute(route)
	}
	stopped := make(chan error)
	go func() { stopped <- server.Serve(listener) }()
	t.Cleanup(func() { testenv.OK(t, errors.Join(server.Shutdown(context.Background()), <-stopped)) })
	return p
}

// ask returns the status and body as one text, such as "200 ok". Headers come as pairs.
func (p *probe) ask(method, path string, body io.Reader, headers ...string) (string, http.Header) {
	p.t.Helper()
	request, err := http.NewRequestWithContext(p.t.Context(), method, "http://"+p.address+path, body)
	testenv.OK(p.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Add(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	testenv.OK(p.t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		return "cut short", nil
	}
	return fmt.Sprint(response.StatusCode, " ", string(content)), response.Header
}

func (p *probe) expect(want, method, path string, body io.Reader, headers ...string) http.Header {
	p.t.Helper()
	got, header := p.ask(method, path, body, headers...)
	testenv.Equal(p.t, got, want)
	return header
}

// raw sends text as it is, stops sending, and returns the status.
func (p *probe) raw(text string) int {
	p.t.Helper()
	conn, err := net.Dial("tcp", p.address)
	testenv.OK(p.t, err)
	defer conn.Close()
	_, err = io.WriteString(conn, text)
	testenv.OK(p.t, errors.Join(err, conn.(*net.TCPConn).CloseWrite()))
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	testenv.OK(p.t, err)
	return response.StatusCode
}

func TestBodiesAreBoundedHoweverTheyAreSent(t *testing.T) {
	p := startProbe(t, func(t *table, _ *handlers.Handlers) {
		t.post("/small", public, func(c *fiber.Ctx) error { return c.SendString(fmt.Sprint(len(c.Body()))) }).errors(showText)
		count := func(c *fiber.Ctx) error {
			n, err := io.Copy(io.Discard, handlers.Body(c))
			return errors.Join(err, c.SendString(fmt.Sprint(n)))
		}
		t.post("/large", public, count).upload(3 << 20).errors(showText)
		t.post("/closed", keyGuard(func(*fiber.Ctx) error { return models.Errorf(models.KindUnauthorized, "No key.") }), count).upload(1 << 30).errors(showText)
	})
	for path, mebibytes := range map[string]int{"/small": 1, "/large": 3} {
		for size, want := range map[int]string{
			mebibytes << 20:   fmt.Sprint("200 ", mebibytes<<20),
			mebibytes<<20 + 1: fmt.Sprintf("413 The request is larger than the limit of %d MiB.", mebibytes),
		} {
			content := make([]byte, size)
			var packed bytes.Buffer
			packer := gzip.NewWriter(&packed)
			_, err := packer.Write(content)
			testenv.OK(t, errors.Join(err, packer.Close()))
			p.expect(want, "POST", path, bytes.NewReader(content))
			p.expect(want, "POST", path, io.MultiReader(bytes.NewReader(content))) // Chunked, as its length is unknown.
			p.expect(want, "POST", path, &packed, "Content-Encoding", "gzip")
		}
		p.expect("400 The request's body was cut short or is damaged.", "POST", path, strings.NewReader("no gzip"), "Content-Encoding", "gzip")
		p.expect("400 Content-Encoding must be gzip or deflate, or be left out.", "POST", path, strings.NewReader("x"), "Content-Encoding", "br")
		testenv.Equal(t, p.raw("POST "+path+" HTTP/1.1\r\nHost: x\r\nContent-Length: 100000\r\n\r\n"+strings.Repeat("x", 50000)), 400)
	}
	testenv.Equal(t, p.raw("POST /closed HTTP/1.1\r\nHost: x\r\nContent-Length: 999999999\r\n\r\n"+strings.Repeat("x", 50000)), 401)
	testenv.Equal(t, p.raw("GET /login HTTP/1.1\r\nHost: x\r\nCookie: a="+strings.Repeat("x", 20000)+"\r\n\r\n"), 200)
	testenv.Equal(t, p.raw("GET /login HTTP/1.1\r\nHost: x\r\nCookie: a="+strings.Repeat("x", 40000)+"\r\n\r\n"), 431)
	p.expect("431 The address and headers are larger than the limit of 32 KiB.", "GET", "/login?q="+strings.Repeat("x", 40000), nil)
	testenv.Equal(t, p.raw("nonsense\r\n\r\n"), 400)
}

func TestFailuresGiveNothingAway(t *testing.T) {
	p := startProbe(t, func(t *table, _ *handlers.Handlers) {
		t.get("/panic/:name", public, func(c *fiber.Ctx) error { panic(c.Params("name")) })
		t.get("/down", public, func(*fiber.Ctx) error { return &net.OpError{Op: "dial", Err: errors.New("refused")} }).errors(showText)
	})
	page, header := p.ask("GET", "/panic/ada-marker?q=ada-marker", nil)
	id := header.Get("X-Request-Id")
	if !strings.HasPrefix(page, "500 <!doctype html>") || id == "" || !strings.Contains(page, id) {
		t.Errorf("want an error page with the request id %q, got %s", id, page)
	}
	seen := <-p.observed
	testenv.Equal(t, fmt.Sprint(seen.Method, " ", seen.Route, " ", seen.Status), "GET /panic/:name 500")
	p.ask("GET", "/ada-marker", nil)
	if logs := p.Logs(); strings.Contains(logs+page, "ada-marker") || !strings.Contains(logs, id) || !strings.Contains(logs, "route=unmatched") {
		t.Errorf("want the request id and the pattern, and no path, in:\n%s", logs)
	}
	header = p.expect("503 The database cannot be reached. Try again in a moment.", "GET", "/down", nil)
	testenv.Equal(t, header.Get("Retry-After"), "5")
	testenv.Equal(t, header.Get("Cache-Control"), "no-store")
	testenv.Equal(t, header.Get("Content-Security-Policy"), contentSecurityPolicy)
}

func TestOnlyTrustedProxiesAreBelieved(t *testing.T) {
	for trusted, wants := range map[string]map[string]string{
		"192.0.2.0/24": {"203.0.113.9": "127.0.0.1"},
		"127.0.0.0/8": {
			"198.51.100.1, 203.0.113.9":            "203.0.113.9",
			"198.51.100.1, 203.0.113.9, 127.0.0.2": "203.0.113.9",
			"[2001:db8::1]:4711":                   "2001:db8::1",
			"203.0.113.9, unknown":                 "127.0.0.1",
		},
	} {
		t.Run(trusted, func(t *testing.T) {
			p := startProbe(t, func(t *table, _ *handlers.Handlers) {
				t.get("/who", public, func(c *fiber.Ctx) error { return c.SendString(handlers.ClientAddress(c).String()) })
			}, func(settings *config.Config) {
				settings.TrustedProxies = []netip.Prefix{netip.MustParsePrefix(trusted)}
			})
			for forwarded, want := range wants {
				p.expect("200 "+want, "GET", "/who", nil, "X-Forwarded-For", forwarded)
			}
		})
	}
}

func TestDownloads(t *testing.T) {
	p := startProbe(t, func(t *table, h *handlers.Handlers) {
		t.get("/file", public, func(c *fiber.Ctx) error {
			content, err := h.Blobs.Open(c.UserContext(), "digits")
			if err != nil {
				return err
			}
			return handlers.SendAttachment(c, handlers.Attachment{Name: "../a\r\n\"é.html", Checksum: "abc"}, content)
		})
		t.get("/broken", public, func(c *fiber.Ctx) error {
			return h.StreamAttachment(c, handlers.Attachment{}, func(_ context.Context, w io.Writer) error {
				_, err := w.Write(make([]byte, 100_000))
				return errors.Join(err, errors.New("the rest is lost"))
			})
		})
	})
	testenv.OK(t, p.Blobs.Put(t.Context(), "digits", []byte("0123456789")))
	header := p.expect("200 0123456789", "GET", "/file", nil)
	testenv.Equal(t, header.Get("Content-Disposition"), "attachment; filename*=utf-8''_a___%C3%A9.html")
	testenv.Equal(t, header.Get("Content-Type"), "application/octet-stream")
	header = p.expect("206 234", "GET", "/file", nil, "Range", "bytes=2-4", "If-Range", header.Get("ETag"))
	testenv.Equal(t, header.Get("Content-Range"), "bytes 2-4/10")
	p.expect("200 0123456789", "GET", "/file", nil, "Range", "bytes=2-4", "If-Range", `"older"`)
	p.expect("200 ", "HEAD", "/file", nil)
	for wanted, want := range map[string]string{
		"bytes=7-": "206 789", "bytes=-2": "206 89", "bytes=8-99": "206 89", "bytes=0-1,4-5": "200 0123456789",
		"bytes=10-": "416 ", "bytes=-0": "416 ", "bytes=99999999999999999999-": "416 ",
	} {
		p.expect(want, "GET", "/file", nil, "Range", wanted)
	}
	p.expect("cut short", "GET", "/broken", nil)
}
