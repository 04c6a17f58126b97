package handlers

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/export"
)

// ExportLink makes a link at the click, and sends the browser to it.
func (h *Handlers) ExportLink(c *fiber.Ctx) error {
	e, err := h.Exports.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	link, err := h.Exports.Link(Caller(c), e, export.LinkOptions{})
	if err != nil {
		return err
	}
	// A form may lead only to the host that it came from, which need not be the base URL's.
	return h.Redirect(c, strings.TrimPrefix(link, h.Config.BaseURL), "")
}

// ExportDownload serves the file that a link names.
func (h *Handlers) ExportDownload(c *fiber.Ctx) error {
	download, err := h.Exports.Open(c.UserContext(), Param(c, "token"))
	if err != nil {
		return err
	}
	e := download.Export
	return SendAttachment(c, Attachment{Name: download.FileName, ContentType: e.Format.ContentType(), Checksum: e.SHA256}, download)
}
