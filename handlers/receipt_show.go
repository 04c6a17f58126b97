package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/views"
)

// ReceiptShow shows a receipt, fit to print.
func (h *Handlers) ReceiptShow(c *fiber.Ctx) error {
	request, err := h.caseInPath(c)
	if err != nil {
		return err
	}
	if request.Receipt == nil {
		return h.Redirect(c, requestPath(c, request.ID), "")
	}
	return h.Render(c, views.ReceiptPage(request, privacy.PublicKey(h.Keyring)))
}

// ReceiptDownload sends a receipt as it was signed.
func (h *Handlers) ReceiptDownload(c *fiber.Ctx) error {
	request, err := h.Privacy.Get(c.UserContext(), Caller(c).Workspace, ID(c, "id"))
	if err != nil {
		return err
	}
	document, err := h.Privacy.SignedReceipt(c.UserContext(), Caller(c).Workspace, request.ID)
	if err != nil {
		return err
	}
	Attachment{Name: views.ReceiptFileName(request), ContentType: fiber.MIMEApplicationJSON}.describe(c)
	return c.Send(document)
}
