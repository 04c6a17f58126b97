package web

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/static"
)

func staticRoutes(t *table, _ *handlers.Handlers) {
	for _, asset := range []static.Asset{static.Stylesheet, static.Script, static.Favicon} {
		t.get(asset.Path, public, func(c *fiber.Ctx) error {
			c.Set(fiber.HeaderContentType, asset.ContentType)
			c.Set(fiber.HeaderCacheControl, "public, max-age=31536000, immutable")
			c.Vary(fiber.HeaderAcceptEncoding)
			if !strings.Contains(c.Get(fiber.HeaderAcceptEncoding), "gzip") {
				return c.Send(asset.Content)
			}
			c.Set(fiber.HeaderContentEncoding, "gzip")
			return c.Send(asset.Gzipped())
		})
	}
}
