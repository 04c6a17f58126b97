package handlers

import (
	"time"

	"github.com/gofiber/fiber/v2"
)

// RequestLog sends the whole request log as CSV.
func (h *Handlers) RequestLog(c *fiber.Ctx) error {
	write, err := h.Privacy.ExportLog(c.UserContext(), Caller(c))
	if err != nil {
		return err
	}
	name := Caller(c).Workspace.Key + "-requests-" + h.Now().Format(time.DateOnly) + ".csv"
	return h.StreamAttachment(c, Attachment{Name: name, ContentType: "text/csv; charset=utf-8"}, write)
}
