// Package fakes3 is an S3 server on loopback for tests, which can be made to fail or to stall.
package fakes3

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

const (
	bucket = "userdesk"
	prefix = "files/"
)

// Fault sees each request first, and returns true if it has answered it.
type Fault func(http.ResponseWriter, *http.Request) bool

// Server has one bucket. Its methods take the keys that package blob uses.
type Server struct {
	// URL is the value for USERDESK_STORAGE_URL.
	URL string

	t       testing.TB
	objects *s3mem.Backend
	handler http.Handler
	fault   atomic.Pointer[Fault]
}

// Start starts a server that stops with the test.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{t: t, objects: s3mem.New()}
	s.must(s.objects.CreateBucket(bucket))
	s.handler = gofakes3.New(s.objects).Server()
	listener := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if fault := s.fault.Load(); fault == nil || *fault == nil || !(*fault)(w, r) {
			s.handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(listener.Close)
	s.URL = "s3://made-up-key:made-up-secret@" + bucket + "/" + prefix + "?region=us-east-1&endpoint=" + listener.URL
	return s
}

// Inject replaces the current fault. Nil mends the server.
func (s *Server) Inject(fault Fault) { s.fault.Store(&fault) }

// Full is the fault of a server with no space left.
func Full(w http.ResponseWriter, r *http.Request) bool {
	if r.Method != http.MethodPut {
		return false
	}
	_, _ = io.Copy(io.Discard, r.Body)
	w.WriteHeader(http.StatusInsufficientStorage)
	fmt.Fprint(w, "<Error><Code>XMinioStorageFull</Code><Message>No space left.</Message></Error>")
	return true
}

// Down is the fault of a server that drops every connection.
func Down(http.ResponseWriter, *http.Request) bool { panic(http.ErrAbortHandler) }

// Stall holds the first request that matches, with its body received, until release is called or the test ends.
// Other requests pass. held reports whether one has been caught.
func (s *Server) Stall(matches func(*http.Request) bool) (held func() bool, release func()) {
	var caught atomic.Bool
	released, release := context.WithCancel(s.t.Context())
	s.Inject(func(_ http.ResponseWriter, r *http.Request) bool {
		if !caught.Load() && matches(r) {
			body, _ := io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
			if caught.CompareAndSwap(false, true) {
				<-released.Done()
			}
		}
		return false
	})
	return caught.Load, release
}

// Raw returns an object's bytes as they are stored.
func (s *Server) Raw(key string) []byte {
	s.t.Helper()
	object, err := s.objects.GetObject(bucket, prefix+key, nil)
	s.must(err)
	defer object.Contents.Close()
	content, err := io.ReadAll(object.Contents)
	s.must(err)
	return content
}

// SetRaw replaces an object's stored bytes.
func (s *Server) SetRaw(key string, content []byte) {
	s.t.Helper()
	metadata := map[string]string{"Last-Modified": "Mon, 02 Jan 2006 15:04:05 GMT"}
	_, err := s.objects.PutObject(bucket, prefix+key, metadata, bytes.NewReader(content), int64(len(content)), nil)
	s.must(err)
}

// Unfinished counts the multipart uploads that were neither completed nor aborted.
func (s *Server) Unfinished() int {
	reply := httptest.NewRecorder()
	s.handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/"+bucket+"?uploads", nil))
	return strings.Count(reply.Body.String(), "<Upload>")
}

func (s *Server) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}
