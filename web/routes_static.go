package web

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/static"
)

func staticRoutes(t *table, _ *handlers.Handlers) {
	t.get("/static/:name", public, sendAsset)
}

func sendAsset(c *fiber.Ctx) error {
	asset, found := static.Find(handlers.Param(c, "name"))
	if !found {
		return fiber.ErrNotFound
	}
	c.Set(fiber.HeaderContentType, asset.ContentType)
	if c.Path() == asset.Path {
		c.Set(fiber.HeaderCacheControl, "public, max-age=31536000, immutable")
	}
	c.Vary(fiber.HeaderAcceptEncoding)
	if !strings.Contains(c.Get(fiber.HeaderAcceptEncoding), "gzip") {
		return c.Send(asset.Content)
	}
	c.Set(fiber.HeaderContentEncoding, "gzip")
	return c.Send(asset.Gzipped())
}
