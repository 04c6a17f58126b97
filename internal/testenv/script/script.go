// Package script calls the APIs over a real socket as a customer's script would, and checks every reply against the OpenAPI document.
package script

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

// Script holds one key.
type Script struct {
	Key *access.IssuedKey

	t      testing.TB
	site   *console.Site
	header http.Header
}

// New returns a script with a new key of Acme. With no scopes it has all but users:secrets.
func New(t testing.TB, site *console.Site, kind models.KeyKind, scopes ...models.Scope) *Script {
	t.Helper()
	return In(t, site, site.Acme, kind, scopes...)
}

// In is New for another workspace.
func In(t testing.TB, site *console.Site, workspace *models.Workspace, kind models.KeyKind, scopes ...models.Scope) *Script {
	t.Helper()
	if scopes == nil {
		scopes = []models.Scope{models.ScopeRead, models.ScopeWrite, models.ScopeExport, models.ScopeErase}
	}
	key, err := site.Keys.Create(t.Context(), models.CommandCaller(workspace), access.KeySpec{Kind: kind, Scopes: scopes})
	testenv.OK(t, err)
	return &Script{Key: key, t: t, site: site, header: http.Header{}}
}

// With returns the same script with a header that replaces the one it would send. An empty value sends none.
func (s *Script) With(name, value string) *Script {
	other := *s
	other.header = s.header.Clone()
	other.header.Set(name, value)
	return &other
}

// At returns the same script, calling another node.
func (s *Script) At(site *console.Site) *Script {
	other := *s
	other.site = site
	return &other
}

// Get is Do with no body.
func (s *Script) Get(path string) *Reply {
	s.t.Helper()
	return s.Do(http.MethodGet, path, "")
}

// Post is Do for POST.
func (s *Script) Post(path, body string) *Reply {
	s.t.Helper()
	return s.Do(http.MethodPost, path, body)
}

// Delete is Do for DELETE.
func (s *Script) Delete(path string) *Reply {
	s.t.Helper()
	return s.Do(http.MethodDelete, path, "")
}

// Do sends a request to a path or a whole URL, with the key as the API at that path wants it.
func (s *Script) Do(method, path, body string) *Reply {
	s.t.Helper()
	path = strings.TrimPrefix(path, s.site.URL)
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.site.URL+path, strings.NewReader(body))
	testenv.OK(s.t, err)
	request.Close = true
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(s.credential(method, path, body))
	for name := range s.header {
		if request.Header.Set(name, s.header.Get(name)); s.header.Get(name) == "" {
			request.Header.Del(name)
		}
	}
	response, err := http.DefaultClient.Do(request)
	testenv.OK(s.t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	testenv.OK(s.t, err)
	response.Body = io.NopCloser(bytes.NewReader(content))
	if err := conforms(s.t, s.site, response); err != nil {
		s.t.Errorf("%s %.200s: the reply is not as the OpenAPI document says: %v", method, path, err)
	}
	return &Reply{Status: response.StatusCode, Header: response.Header, Body: string(content), t: s.t, asked: fmt.Sprintf("%s %.200s %.200s", method, path, body)}
}

func (s *Script) credential(method, path, body string) (header, value string) {
	switch {
	case s.Key.Kind == models.KeyJWT:
		return "Authorization", "Bearer " + s.JWT(func(*jwt.Token) {})
	case s.Key.Kind == models.KeyHMAC:
		return "Authorization", "ZEPHR-HMAC-SHA256 " + s.Signature(method, path, body, s.site.Now())
	case strings.HasPrefix(path, "/export/"):
		return "X-Api-Key", s.Key.Token
	case strings.HasPrefix(path, "/v1/"):
		return "Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(s.Key.Workspace+":"+s.Key.Token))
	default:
		return "Authorization", "Bearer " + s.Key.Token
	}
}

// JWT signs a token as Authgear's page describes, after change has had its way with it.
func (s *Script) JWT(change func(*jwt.Token)) string {
	s.t.Helper()
	private, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(s.Key.PrivateKey))
	testenv.OK(s.t, err)
	now := s.site.Now()
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{"aud": []string{s.Key.Workspace}, "iat": now.Unix(), "exp": now.Add(5 * time.Minute).Unix()})
	token.Header["kid"] = s.Key.KID
	change(token)
	signed, err := token.SignedString(private)
	testenv.OK(s.t, err)
	return signed
}

// Signature is what follows the scheme in Zephr's Authorization header, with a new nonce.
func (s *Script) Signature(method, path, body string, at time.Time) string {
	timestamp, nonce := fmt.Sprint(at.UnixMilli()), rand.Text()
	hash := sha256.Sum256([]byte(s.Key.Secret + body + strings.Replace(path, "?", "", 1) + method + timestamp + nonce))
	return fmt.Sprintf("%s:%s:%s:%x", s.Key.AccessKey, timestamp, nonce, hash)
}

// Await asks for path until the JSON at a gjson path reads as wanted, and returns that reply.
func (s *Script) Await(path, at, wanted string) (reply *Reply) {
	s.t.Helper()
	testenv.Eventually(s.t, path+" has "+at+" "+wanted, func() bool {
		reply = s.Get(path).Expect(http.StatusOK)
		return reply.Text(at) == wanted
	})
	return reply
}
