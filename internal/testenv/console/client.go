package console

import (
	"bytes"
	"html"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/models"
	"userdesk/views"
)

var csrfMeta = regexp.MustCompile(`name="csrf-token" content="([^"]+)"`)

// Client is a browser without a screen: it keeps cookies, sends the CSRF token and follows no redirect by itself.
type Client struct {
	Operator *models.Operator
	// Header is added to every request.
	Header http.Header

	site *Site
	http *http.Client
}

// Visitor returns a client that is signed out.
func (s *Site) Visitor() *Client {
	jar, err := cookiejar.New(nil)
	testenv.OK(s.t, err)
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{Header: http.Header{}, site: s, http: &http.Client{Jar: jar, Transport: s.transport, CheckRedirect: stay}}
}

// SignIn returns a client that has come in through the login page.
func (s *Site) SignIn(operator *models.Operator) *Client {
	s.t.Helper()
	client := s.Visitor()
	client.Operator = operator
	client.Post("/login", url.Values{"email": {operator.Email}, "password": {Password}}).Expect(http.StatusSeeOther)
	return client
}

// With returns the same client with one more header.
func (c *Client) With(name, value string) *Client {
	other := *c
	other.Header = c.Header.Clone()
	other.Header.Set(name, value)
	return &other
}

// HTMX returns the same client, asking for parts of pages as htmx does.
func (c *Client) HTMX() *Client {
	return c.With("HX-Request", "true").With("HX-Request-Type", "partial")
}

// CSRFToken returns the token that the client's pages carry.
func (c *Client) CSRFToken() string {
	c.site.t.Helper()
	plain := &Client{site: c.site, http: c.http}
	match := csrfMeta.FindStringSubmatch(plain.Get("/login").Body)
	if match == nil {
		c.site.t.Fatal("the login page has no CSRF token")
	}
	return match[1]
}

// Get asks for a path or a whole URL.
func (c *Client) Get(path string) *Reply {
	c.site.t.Helper()
	return c.Do(http.MethodGet, path, "", nil)
}

// Post sends a form with its CSRF token.
func (c *Client) Post(path string, form url.Values) *Reply {
	c.site.t.Helper()
	body := url.Values{views.CSRFField: {c.CSRFToken()}}.Encode() + "&" + form.Encode()
	return c.Do(http.MethodPost, path, "application/x-www-form-urlencoded", strings.NewReader(body))
}

// Upload sends a multipart form that ends with a file in the field "file".
func (c *Client) Upload(path string, form url.Values, fileName string, content []byte) *Reply {
	t := c.site.t
	t.Helper()
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	testenv.OK(t, parts.WriteField(views.CSRFField, c.CSRFToken()))
	for name, values := range form {
		for _, value := range values {
			testenv.OK(t, parts.WriteField(name, value))
		}
	}
	file, err := parts.CreateFormFile("file", fileName)
	testenv.OK(t, err)
	_, err = file.Write(content)
	testenv.OK(t, err)
	testenv.OK(t, parts.Close())
	return c.Do(http.MethodPost, path, parts.FormDataContentType(), &body)
}

// Do sends a request as it is, with no CSRF token.
func (c *Client) Do(method, path, contentType string, body io.Reader) *Reply {
	t := c.site.t
	t.Helper()
	if strings.HasPrefix(path, "/") {
		path = c.site.URL + path
	}
	request, err := http.NewRequestWithContext(t.Context(), method, path, body)
	testenv.OK(t, err)
	for name, values := range c.Header {
		request.Header[name] = values
	}
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := c.http.Do(request)
	testenv.OK(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	testenv.OK(t, err)
	return &Reply{Status: response.StatusCode, Header: response.Header, Body: string(content), t: t, client: c, asked: method + " " + path}
}

// Reply is a whole answer.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t      testing.TB
	client *Client
	asked  string
}

// Expect ends the test unless the reply has that status, and fails it for each text that the body lacks.
func (r *Reply) Expect(status int, texts ...string) *Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: status %d, want %d\n%s", r.asked, r.Status, status, r.Text())
	}
	for _, text := range texts {
		if !r.has(text) {
			r.t.Errorf("%s: no %q in\n%s", r.asked, text, r.Text())
		}
	}
	return r
}

// Without fails the test for each text that the body has.
func (r *Reply) Without(texts ...string) *Reply {
	r.t.Helper()
	for _, text := range texts {
		if r.has(text) {
			r.t.Errorf("%s: %q must not be in\n%s", r.asked, text, r.Text())
		}
	}
	return r
}

func (r *Reply) has(text string) bool {
	return strings.Contains(r.Body, text) || strings.Contains(r.Text(), text)
}

var tags = regexp.MustCompile(`<[^>]*>`)

// Text is the body as it reads: no tags, no escapes, single spaces.
func (r *Reply) Text() string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(r.Body, " "))), " ")
}

// Location is where a redirect leads.
func (r *Reply) Location() string { return r.Header.Get("Location") }

// Follow ends the test unless the reply is a redirect, and asks for the page that it leads to.
func (r *Reply) Follow() *Reply {
	r.t.Helper()
	return r.client.Get(r.Expect(http.StatusSeeOther).Location())
}
