package handlers

import (
	"cmp"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// APISettingsForm shows the switches and limits of the vendor APIs.
func (h *Handlers) APISettingsForm(c *fiber.Ctx) error {
	workspace := Caller(c).Workspace
	form := views.NewForm(
		"authgear_exports_per_day", strconv.Itoa(workspace.AuthgearExportsPerDay),
		"moengage_users_per_minute", strconv.Itoa(workspace.MoengageUsersPerMinute),
	)
	form.SetChecked("authgear_export_enabled", workspace.AuthgearExportEnabled)
	form.SetChecked("zephr_legacy_signature", workspace.ZephrLegacySignature)
	return h.Render(c, views.APISettingsPage(form, h.Config.BaseURL))
}

// APISettingsUpdate stores them.
func (h *Handlers) APISettingsUpdate(c *fiber.Ctx) error {
	form := Posted(c)
	err := h.Access.UpdateSettings(c.UserContext(), Caller(c), func(workspace *models.Workspace) error {
		var exportsErr, usersErr error
		workspace.AuthgearExportEnabled = form.Checked("authgear_export_enabled")
		workspace.AuthgearExportsPerDay, exportsErr = Integer(form, "authgear_exports_per_day")
		workspace.MoengageUsersPerMinute, usersErr = Integer(form, "moengage_users_per_minute")
		workspace.ZephrLegacySignature = form.Checked("zephr_legacy_signature")
		return cmp.Or(exportsErr, usersErr)
	})
	if err != nil {
		return h.Refuse(c, form, err, views.APISettingsPage(form, h.Config.BaseURL))
	}
	return h.Redirect(c, URL(c, "settings", "api"), "The API settings are saved.")
}
