package views

import (
	"testing"

	"userdesk/models"
)

func TestInitials(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"Ada King Lovelace": "AL", "łukasz": "Ł", "Seán O'Brien": "SO", "张 伟": "张", "ada.king@example.com": "AK", "42": "#", "": "#", "🙂 Bob": "B", "'t Hart": "TH", "محمد خالد": "م",
	} {
		if got := initials(name); got != want {
			t.Errorf("initials(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestAnyActionReadsAsASentence(t *testing.T) {
	t.Parallel()
	for action, want := range map[string]string{
		"grant.added": "Added a grant", "export.downloaded": "Downloaded an export", "saved_search.deleted": "Deleted a saved search",
		"operator.signed_in": "Signed in",
	} {
		if got := AuditSentence(models.AuditEntry{Action: action}); got != want {
			t.Errorf("%s reads %q, want %q", action, got, want)
		}
	}
}
