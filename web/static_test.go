package web_test

import (
	"net/http"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/static"
)

func TestOnlyAnAssetsOwnNameIsKeptForEver(t *testing.T) {
	t.Parallel()
	client := console.Start(t).Visitor()
	for path, caching := range map[string]string{
		static.Stylesheet.Path: "public, max-age=31536000, immutable", "/static/console-older.css": "no-store",
	} {
		reply := client.Get(path).Expect(http.StatusOK)
		testenv.Equal(t, reply.Body, string(static.Stylesheet.Content))
		testenv.Equal(t, reply.Header.Get("Cache-Control"), caching)
	}
	client.Get("/static/static.go").Expect(http.StatusNotFound)
}
