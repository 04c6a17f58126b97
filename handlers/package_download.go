package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
)

// PackageDownload sends an access package.
func (h *Handlers) PackageDownload(c *fiber.Ctx) error { return SendPackage(c, h.Privacy) }

// SendPackage sends the access package of the request that the path names.
func SendPackage(c *fiber.Ctx, requests *privacy.Service) error {
	request, content, err := requests.OpenPackage(c.UserContext(), Caller(c), ID(c, "id"))
	if err != nil {
		return err
	}
	return SendAttachment(c, Attachment{Name: privacy.PackageName(request), ContentType: "application/zip", Checksum: request.PackageSHA256}, content)
}
