package access

import (
	"context"
	"math"
	"strconv"

	"gorm.io/gorm/clause"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

const (
	maxNoticeLength = 5000
	maxGraceDays    = 30
	maxKeptDays     = 36500
	// minAuditDays keeps an admin from wiping their own tracks by shortening the retention.
	minAuditDays = 30
)

// UpdateSettings applies change to the caller's workspace as it is now stored, checks the result and audits
// each setting that differs. An error's Field is the setting's column, which forms use as the field's name.
func (s *Service) UpdateSettings(ctx context.Context, caller models.Caller, change func(*models.Workspace) error) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		var workspace models.Workspace
		if err := tx.Clauses(clause.Locking{Strength: "NO KEY UPDATE"}).Take(&workspace, "id = ?", caller.Workspace.ID).Error; err != nil {
			return err
		}
		before := settingsOf(&workspace)
		if err := change(&workspace); err != nil {
			return err
		}
		var columns []string
		var events []audit.Event
		for i, after := range settingsOf(&workspace) {
			if after.value == before[i].value {
				continue
			}
			if after.problem != nil {
				return after.problem
			}
			columns = append(columns, after.column)
			events = append(events, aboutWorkspace("settings.changed", &workspace, after.detail))
		}
		if len(columns) == 0 {
			return nil
		}
		if err := tx.Select(columns).Updates(&workspace).Error; err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, caller, events...)
	})
}

func settingsOf(w *models.Workspace) []setting {
	name := textSetting("name", "The name", w.Name, maxNameLength)
	if w.Name == "" {
		name.problem = models.Invalid("name", "Give the workspace a name.")
	}
	filePurge := setting{column: "file_purge_days", detail: "Days until files are purged: the default"}
	if w.FilePurgeDays != nil {
		filePurge = numberSetting(filePurge.column, "Days until files are purged", *w.FilePurgeDays, 0, maxKeptDays)
	}
	return []setting{
		name,
		numberSetting("grace_days", "Days of grace", w.GraceDays, 0, maxGraceDays),
		switchSetting("require_approval", "Approval of erasures", w.RequireApproval),
		filePurge,
		switchSetting("managers_only_export", "Export for managers only", w.ManagersOnlyExport),
		switchSetting("require_second_factor", "Second factor required", w.RequireSecondFactor),
		numberSetting("audit_retention_days", "Days that the audit log is kept", w.AuditRetentionDays, minAuditDays, maxKeptDays),
		switchSetting("authgear_export_enabled", "Authgear export", w.AuthgearExportEnabled),
		numberSetting("authgear_exports_per_day", "Authgear exports a day", w.AuthgearExportsPerDay, 0, math.MaxInt32),
		numberSetting("moengage_users_per_minute", "MoEngage users a minute", w.MoengageUsersPerMinute, 1, math.MaxInt32),
		switchSetting("zephr_legacy_signature", "Zephr's legacy signature", w.ZephrLegacySignature),
		textSetting("notice_controller", "The controller", w.Notice.Controller, maxNoticeLength),
		textSetting("notice_purposes", "The statement of purposes", w.Notice.Purposes, maxNoticeLength),
		textSetting("notice_recipients", "The list of recipients", w.Notice.Recipients, maxNoticeLength),
		textSetting("notice_retention", "The statement of retention", w.Notice.Retention, maxNoticeLength),
		textSetting("notice_source", "The statement of sources", w.Notice.Source, maxNoticeLength),
		textSetting("notice_rights", "The statement of rights", w.Notice.Rights, maxNoticeLength),
	}
}

// setting is one column of a workspace: its value as text, what the audit log says of a change, and what is wrong with it.
type setting struct {
	column, value, detail string
	problem               error
}

func textSetting(column, label, value string, limit int) setting {
	return setting{column: column, value: value, detail: label, problem: checkLength(column, label, value, limit)}
}

func numberSetting(column, label string, value, least, most int) setting {
	text := strconv.Itoa(value)
	result := setting{column: column, value: text, detail: label + ": " + text}
	if value < least || value > most {
		result.problem = models.Invalid(column, "Enter a whole number from %d to %d.", least, most)
	}
	return result
}

func switchSetting(column, label string, on bool) setting {
	text := "off"
	if on {
		text = "on"
	}
	return setting{column: column, value: text, detail: label + ": " + text}
}
