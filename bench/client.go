package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"time"
)

const (
	console  = "/w/" + workspace
	email    = "bench@example.com"
	password = "only for the benchmark"
)

// client is an operator signed in to the console, who also holds keys to the APIs.
type client struct {
	url  string
	http *http.Client
	csrf string
	keys struct {
		Token     string `json:"token"`
		AccessKey string `json:"access_key"`
		Secret    string `json:"secret"`
	}
}

func (r *rig) connect(ctx context.Context) error {
	for _, kind := range []string{"token", "hmac"} {
		made, err := r.userdesk(ctx, "key", "create", "--workspace", workspace, "--kind", kind)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(made.output, &r.keys); err != nil {
			return err
		}
	}
	operators, err := r.number(ctx, "SELECT count(*) FROM operators")
	if err == nil && operators == 0 {
		_, err = r.userdeskWith(ctx, strings.NewReader(password), "operator", "create", email, "--workspace", workspace, "--role", "admin", "--password-stdin")
	}
	if err != nil {
		return err
	}
	jar, err := cookiejar.New(nil)
	if err != nil {
		return err
	}
	r.http = &http.Client{Jar: jar, Transport: &http.Transport{MaxIdleConnsPerHost: 2 * agents}}
	page, err := r.get(ctx, "/login")
	if err != nil {
		return err
	}
	r.csrf = found(page, `name="csrf-token" content="([^"]+)"`)
	page, err = r.post(ctx, "/login", url.Values{"email": {email}, "password": {password}})
	r.csrf = found(page, `name="csrf-token" content="([^"]+)"`)
	return err
}

// found returns what the pattern's group matches in a page, or "".
func found(page []byte, pattern string) string {
	if match := regexp.MustCompile(pattern).FindSubmatch(page); match != nil {
		return html.UnescapeString(string(match[1]))
	}
	return ""
}

// stream sends a request with the credential that its path needs, and copies a successful reply to sink.
func (c *client) stream(ctx context.Context, method, target, contentType, body string, sink io.Writer) error {
	request, err := http.NewRequestWithContext(ctx, method, c.url+strings.TrimPrefix(target, c.url), strings.NewReader(body))
	if err != nil {
		return err
	}
	switch path := request.URL.Path; {
	case strings.HasPrefix(path, "/api/"):
		request.Header.Set("Authorization", "Bearer "+c.keys.Token)
	case strings.HasPrefix(path, "/export/"):
		request.Header.Set("X-Api-Key", c.keys.Token)
	case strings.HasPrefix(path, "/v3/"):
		now, nonce := fmt.Sprint(time.Now().UnixMilli()), rand.Text()
		hash := sha256.Sum256([]byte(c.keys.Secret + path + request.URL.RawQuery + method + now + nonce))
		request.Header.Set("Authorization", fmt.Sprintf("ZEPHR-HMAC-SHA256 %s:%s:%s:%x", c.keys.AccessKey, now, nonce, hash))
	}
	request.Header.Set("Content-Type", contentType)
	reply, err := c.http.Do(request)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	if reply.StatusCode >= http.StatusMultipleChoices {
		problem, _ := io.ReadAll(io.LimitReader(reply.Body, 300)) // The status is the news.
		return fmt.Errorf("%s %s: %s: %s", method, request.URL.Path, reply.Status, problem)
	}
	_, err = io.Copy(sink, reply.Body)
	return err
}

func (c *client) send(ctx context.Context, method, target, contentType, body string) ([]byte, error) {
	var reply bytes.Buffer
	err := c.stream(ctx, method, target, contentType, body, &reply)
	return reply.Bytes(), err
}

func (c *client) get(ctx context.Context, target string) ([]byte, error) {
	return c.send(ctx, http.MethodGet, target, "", "")
}

func (c *client) post(ctx context.Context, target string, form url.Values) ([]byte, error) {
	form.Set("_csrf", c.csrf)
	return c.send(ctx, http.MethodPost, target, "application/x-www-form-urlencoded", form.Encode())
}

// call gets target, or posts a JSON body to it, and decodes the reply.
func call[T any](ctx context.Context, c *client, target, body string) (reply T, err error) {
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	raw, err := c.send(ctx, method, target, "application/json", body)
	if err == nil {
		err = json.Unmarshal(raw, &reply)
	}
	return reply, err
}
