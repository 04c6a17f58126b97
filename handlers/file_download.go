package handlers

import "github.com/gofiber/fiber/v2"

// UserFileDownload sends one of a user's files.
func (h *Handlers) UserFileDownload(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	file, content, err := h.Users.OpenFile(c.UserContext(), Caller(c), user, ID(c, "id"))
	if err != nil {
		return err
	}
	return SendAttachment(c, Attachment{Name: file.Name, ContentType: fiber.MIMEOctetStream, Checksum: file.SHA256}, content)
}
