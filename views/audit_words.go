package views

import (
	"context"
	"strings"

	"userdesk/internal/audit"
	"userdesk/models"
)

// auditSentences has the actions that would read badly as "Verb a noun".
var auditSentences = map[string]string{
	"audit_log.downloaded":          "Downloaded the log",
	"member.role_changed":           "Changed a member's role",
	"operator.linked":               "Linked their account to single sign-on",
	"operator.password_changed":     "Changed their password",
	"operator.renamed":              "Changed their name",
	"operator.reset":                "Reset an operator's sign-in",
	"operator.sign_in_failed":       "Refused a sign-in",
	"operator.signed_in":            "Signed in",
	"operator.signed_out":           "Signed out",
	"operator.signed_out_elsewhere": "Ended their other sign-ins",
	"invitation.withdrawn":          "Withdrew an invitation",
	"recovery_codes.renewed":        "Replaced their recovery codes",
	"second_factor.disabled":        "Turned off their second factor",
	"second_factor.enabled":         "Turned on their second factor",
	"settings.changed":              "Changed a setting",
}

// AuditSentence says what an entry's actor did, such as "Added a grant".
func AuditSentence(entry models.AuditEntry) string {
	if sentence, ok := auditSentences[entry.Action]; ok {
		return sentence
	}
	noun, verb, _ := strings.Cut(entry.Action, ".")
	noun = strings.ReplaceAll(noun, "_", " ")
	article := " a "
	switch {
	case strings.HasSuffix(noun, "s"):
		article = " "
	case strings.IndexAny(noun, "aeio") == 0:
		article = " an "
	}
	// In "request.due_date_extended" the verb is the last word.
	if last := strings.LastIndex(verb, "_"); last >= 0 && strings.HasSuffix(verb, "ed") {
		return Label(verb[last+1:]) + " the " + strings.ReplaceAll(verb[:last], "_", " ") + " of" + article + noun
	}
	return Label(verb) + article + noun
}

// auditNote is the entry's detail and count, for beside its sentence.
func auditNote(entry models.AuditEntry) string {
	var parts []string
	if entry.Detail != "" {
		parts = append(parts, strings.ReplaceAll(entry.Detail, "_", " "))
	}
	if entry.Count > 1 {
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
