package handlers

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/views"
)

// maxNextLength keeps the address of the login page within the limit on headers.
const maxNextLength = 2000

// localPath returns next if it stays on this site, and else the home page.
// Browsers read a backslash as a slash, and drop tabs and line ends.
func localPath(next string) string {
	unsafe := func(r rune) bool { return r == '\\' || r <= ' ' || r == 0x7f }
	if !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.ContainsFunc(next, unsafe) || len(next) > maxNextLength {
		return "/"
	}
	return next
}

func withNext(path, next string) string {
	if next = localPath(next); next == "/" {
		return path
	}
	return views.WithQuery(path, url.Values{"next": {next}})
}

// currentPage is the page to come back to: the one asked for, or the one that a form or htmx was on.
func currentPage(c *fiber.Ctx) string {
	if c.Method() == fiber.MethodGet && !isHTMX(c) {
		return c.OriginalURL()
	}
	page, err := url.Parse(cmp.Or(c.Get("HX-Current-URL"), c.Get(fiber.HeaderReferer)))
	if err != nil {
		return "/"
	}
	return page.RequestURI()
}
