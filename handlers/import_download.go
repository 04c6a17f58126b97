package handlers

import (
	"context"
	"io"

	"github.com/gofiber/fiber/v2"
)

// ImportDownloadRejected sends an import's rejected rows, each with its line and reason.
func (h *Handlers) ImportDownloadRejected(c *fiber.Ctx) error {
	download, err := h.Imports.RejectedRows(c.UserContext(), Caller(c), ID(c, "id"))
	if err != nil {
		return err
	}
	return h.StreamAttachment(c, Attachment{Name: download.Name, ContentType: download.ContentType}, func(_ context.Context, w io.Writer) error {
		defer download.Content.Close()
		_, err := io.Copy(w, download.Content)
		return err
	})
}
