package views

import (
	"context"
	"strings"

	"userdesk/internal/audit"
	"userdesk/models"
)

// auditSentences has the actions that would read badly as "Verb a noun".
var auditSentences = map[string]string{
	"activity.added":                "Added activity",
	"audit_log.downloaded":          "Downloaded the log",
	"export.rewritten":              "Rewrote an export without erased users",
	"import.downloaded":             "Downloaded an import's rejected rows",
	"import.failed":                 "Could not finish an import",
	"import.uploaded":               "Uploaded a file to import",
	"invitation.withdrawn":          "Withdrew an invitation",
	"key.created":                   "Created an API key",
	"key.revoked":                   "Revoked an API key",
	"member.role_changed":           "Changed a member's role",
	"operator.linked":               "Linked their account to single sign-on",
	"operator.password_changed":     "Changed their password",
	"operator.renamed":              "Changed their name",
	"operator.reset":                "Reset an operator's sign-in",
	"operator.sign_in_failed":       "Refused a sign-in",
	"operator.signed_in":            "Signed in",
	"operator.signed_out":           "Signed out",
	"operator.signed_out_elsewhere": "Ended their other sign-ins",
	"recovery_codes.renewed":        "Replaced their recovery codes",
	"request.downloaded":            "Downloaded an access package",
	"request.erased":                "Erased a user",
	"request.extended":              "Extended a request's due date",
	"request.failed":                "Could not finish a request",
	"request.hastened":              "Chose to erase now",
	"request.held":                  "Put a request on hold",
	"request.lifted":                "Let an erased person return",
	"request.matched":               "Matched a request to a user",
	"request.released":              "Released a request from its hold",
	"request.replayed":              "Erased a user again after a restore",
	"request.step_done":             "Marked a step as done",
	"request.step_retried":          "Retried a step",
	"request.step_skipped":          "Skipped a step",
	"request.task_viewed":           "Viewed a manual task",
	"request_log.exported":          "Downloaded the request log",
	"search.deleted":                "Deleted a saved search",
	"second_factor.disabled":        "Turned off their second factor",
	"second_factor.enabled":         "Turned on their second factor",
	"settings.changed":              "Changed a setting",
	"suppression.searched":          "Searched the suppression list",
	"system.started":                "Started a sync",
	"user.read":                     "Read users",
	"user.revealed":                 "Revealed contact details",
	"workspace.created":             "Created the workspace",
}

// AuditSentence says what an entry's actor did, such as "Added a grant".
func AuditSentence(entry models.AuditEntry) string {
	noun, verb, _ := strings.Cut(entry.Action, ".")
	if countsUsers(entry) {
		return Label(verb) + " " + Count(entry.Count, "user", "users")
	}
	if sentence, ok := auditSentences[entry.Action]; ok {
		return sentence
	}
	noun = strings.ReplaceAll(noun, "_", " ")
	article := " a "
	if strings.IndexAny(noun, "aeio") == 0 {
		article = " an "
	}
	return Label(verb) + article + noun
}

// countsUsers reports whether an entry sums up one action on several users.
func countsUsers(entry models.AuditEntry) bool {
	return strings.HasPrefix(entry.Action, "user.") && entry.SubjectID == 0 && entry.Count > 0
}

// auditNote is the entry's detail and count, for beside its sentence.
func auditNote(entry models.AuditEntry) string {
	var parts []string
	if entry.Detail != "" {
		parts = append(parts, strings.ReplaceAll(entry.Detail, "_", " "))
	}
	switch {
	case entry.Count == 0 || countsUsers(entry):
	case entry.SubjectKind == models.SubjectExport || entry.SubjectKind == models.SubjectImport:
		parts = append(parts, Count(entry.Count, "row", "rows"))
	case entry.Count > 1:
		parts = append(parts, Number(entry.Count)+" in all")
	}
	return strings.Join(parts, " · ")
}

// auditSubject names what an entry is about, with a link if the viewer has a page for it.
func auditSubject(ctx context.Context, entry models.AuditEntry, names audit.Names) (name, link string) {
	if entry.SubjectID == 0 || entry.SubjectKind == models.SubjectWorkspace {
		return "", ""
	}
	id := ID(entry.SubjectID)
	name = Label(entry.SubjectKind) + " " + id
	var path []string
	switch entry.SubjectKind {
	case models.SubjectUser:
		path = []string{"users", "by-id", id}
	case models.SubjectRequest:
		path = []string{"requests", id}
	case models.SubjectImport:
		path = []string{"imports", id}
	case models.SubjectExport:
		path = []string{"exports"}
	case models.SubjectSystem:
		path = []string{"settings", "systems"}
	case models.SubjectKey:
		name, path = names.Of(audit.SubjectActor(entry)), []string{"settings", "keys"}
	case models.SubjectOperator:
		name = names.Of(audit.SubjectActor(entry))
	}
	if len(path) == 0 || ViewerOf(ctx).Workspace == nil || (path[0] == "settings" && !Can(ctx, models.RoleAdmin)) {
		return name, ""
	}
	return name, URL(ctx, path...)
}
