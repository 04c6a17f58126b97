package console

import (
	"net/http"
	"net/url"

	"userdesk/internal/testenv"
)

// Cookies returns what the client would send, so that a browser can take over its sign-in.
func (c *Client) Cookies() []*http.Cookie {
	address, err := url.Parse(c.site.URL)
	testenv.OK(c.site.t, err)
	return c.http.Jar.Cookies(address)
}
