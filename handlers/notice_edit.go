package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

func noticeFields(notice *models.PrivacyNotice) map[string]*string {
	return map[string]*string{
		"notice_controller": &notice.Controller, "notice_purposes": &notice.Purposes, "notice_recipients": &notice.Recipients,
		"notice_retention": &notice.Retention, "notice_source": &notice.Source, "notice_rights": &notice.Rights,
	}
}

// NoticeForm shows the privacy notice.
func (h *Handlers) NoticeForm(c *fiber.Ctx) error {
	form := views.NewForm()
	for name, text := range noticeFields(&Caller(c).Workspace.Notice) {
		form.Values.Set(name, *text)
	}
	return h.Render(c, views.NoticePage(form))
}

// NoticeUpdate saves the privacy notice.
func (h *Handlers) NoticeUpdate(c *fiber.Ctx) error {
	form := Posted(c)
	err := h.Access.UpdateSettings(c.UserContext(), Caller(c), func(w *models.Workspace) error {
		for name, text := range noticeFields(&w.Notice) {
			*text = form.Text(name)
		}
		return nil
	})
	if err != nil {
		return h.Refuse(c, form, err, views.NoticePage(form))
	}
	return h.Redirect(c, URL(c, "settings", "notice"), "The privacy notice is saved.")
}
