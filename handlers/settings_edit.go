package handlers

import (
	"cmp"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// SettingsHome leads to the first tab.
func (h *Handlers) SettingsHome(c *fiber.Ctx) error {
	return h.Redirect(c, URL(c, "settings", "general"), "")
}

// PolicyForm shows the workspace's name and policy.
func (h *Handlers) PolicyForm(c *fiber.Ctx) error {
	w := Caller(c).Workspace
	form := views.NewForm("name", w.Name, "grace_days", strconv.Itoa(w.GraceDays), "audit_retention_days", strconv.Itoa(w.AuditRetentionDays))
	if w.FilePurgeDays != nil {
		form.Values.Set("file_purge_days", strconv.Itoa(*w.FilePurgeDays))
	}
	form.SetChecked("require_approval", w.RequireApproval)
	form.SetChecked("managers_only_export", w.ManagersOnlyExport)
	form.SetChecked("require_second_factor", w.RequireSecondFactor)
	return h.Render(c, views.PolicyPage(form, h.Config.FilePurgeDays))
}

// PolicyUpdate saves the workspace's name and policy.
func (h *Handlers) PolicyUpdate(c *fiber.Ctx) error {
	form := Posted(c)
	err := h.Access.UpdateSettings(c.UserContext(), Caller(c), func(w *models.Workspace) error {
		var graceErr, purgeErr, auditErr error
		w.Name = form.Text("name")
		w.GraceDays, graceErr = Integer(form, "grace_days")
		w.FilePurgeDays = nil
		if form.Text("file_purge_days") != "" {
			w.FilePurgeDays = new(int)
			*w.FilePurgeDays, purgeErr = Integer(form, "file_purge_days")
		}
		w.AuditRetentionDays, auditErr = Integer(form, "audit_retention_days")
		w.RequireApproval = form.Checked("require_approval")
		w.ManagersOnlyExport = form.Checked("managers_only_export")
		w.RequireSecondFactor = form.Checked("require_second_factor")
		return cmp.Or(graceErr, purgeErr, auditErr)
	})
	if err != nil {
		return h.Refuse(c, form, err, views.PolicyPage(form, h.Config.FilePurgeDays))
	}
	return h.Redirect(c, URL(c, "settings", "general"), "The settings are saved.")
}
