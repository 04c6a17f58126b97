package web_test

import (
	"encoding/csv"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"userdesk/internal/audit"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestPolicyIsCheckedSavedAndAudited(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	admin := site.As(models.RoleAdmin)
	save := func(name, value string) *console.Reply {
		form := url.Values{"name": {"Acme Shop"}, "grace_days": {"0"}, "file_purge_days": {"0"}, "audit_retention_days": {"730"}}
		form.Set(name, value)
		return admin.Post("/w/acme/settings/general", form)
	}
	stored := func() *models.Workspace {
		workspace, err := site.Workspace(t.Context(), site.Acme.ID)
		testenv.OK(t, err)
		return workspace
	}
	for name, value := range map[string]string{"name": " ", "grace_days": "31", "file_purge_days": "soon", "audit_retention_days": "1"} {
		save(name, value).Expect(http.StatusUnprocessableEntity, `id="field-`+name+`-error"`, `value="`+value+`"`)
	}
	testenv.Equal(t, stored(), site.Acme)

	save("require_approval", "on").Follow().Expect(http.StatusOK, "The settings are saved.")
	admin.Post("/w/acme/settings/notice", url.Values{"notice_purposes": {"Orders\r\nand support"}}).Expect(http.StatusSeeOther)
	want := *site.Acme
	want.Name, want.GraceDays, want.FilePurgeDays, want.RequireApproval, want.Notice.Purposes = "Acme Shop", 0, new(0), true, "Orders\nand support"
	testenv.Equal(t, stored(), &want)

	save("file_purge_days", "")
	want.FilePurgeDays, want.RequireApproval = nil, false
	testenv.Equal(t, stored(), &want)
	admin.Get("/w/acme/audit").Expect(http.StatusOK, "Days of grace: 0", "Approval of erasures: on", "Approval of erasures: off").Without("Orders")
}

func TestAuditLogFiltersAndDownloads(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	manager := site.As(models.RoleManager)
	manager.Post("/account/name", url.Values{"name": {"=Ada()"}})
	record := func(workspace *models.Workspace, action string, id int64) {
		caller := models.Caller{Workspace: workspace, Actor: manager.Operator.Caller().Actor}
		testenv.OK(t, site.Audit.Record(site.DB.Gorm(t.Context()), caller, audit.Event{Action: action, Subject: models.SubjectUser, SubjectID: id}))
	}
	record(site.Acme, "user.viewed", 41)
	record(site.Acme, "grant.added", 42)
	record(site.AddWorkspace("other"), "note.added", 43)
	today, tomorrow := site.Now().Format(time.DateOnly), site.Now().AddDate(0, 0, 1).Format(time.DateOnly)

	manager.Get("/w/acme/audit").Expect(http.StatusOK, "=Ada() Viewed a user User 41", "/w/acme/users/by-id/42").Without("User 43", "Added a note")
	manager.Get("/w/acme/audit?action=grant.added&to="+today).Expect(http.StatusOK, "User 42").Without("User 41")
	manager.Get("/w/acme/audit?subject=user:41").Expect(http.StatusOK, "User 41").Without("User 42")
	manager.Get("/w/acme/audit?actor=command").Expect(http.StatusOK, "Command line Added a member").Without("User 41")
	manager.Get("/w/acme/audit?from="+tomorrow).Expect(http.StatusOK, "No entries match")
	manager.Get("/w/acme/audit?from=soon").Expect(http.StatusUnprocessableEntity, "YYYY-MM-DD")

	rows, err := csv.NewReader(strings.NewReader(manager.Get("/w/acme/audit/download?subject=user").Body)).ReadAll()
	testenv.OK(t, err)
	testenv.Equal(t, len(rows), 3)
	testenv.Equal(t, rows[1][2:], []string{"'=Ada()", "operator", "1", "grant.added", "user", "42", "", ""})
	manager.Get("/w/acme/audit").Expect(http.StatusOK, "=Ada() Downloaded the log")
}
