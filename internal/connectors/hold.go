package connectors

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"userdesk/models"
)

const causeHeld = "Held back: an identifier of this person also fits a user under a legal hold. Lift the hold, or skip this step."

// fitsHeldUser is as loose as another system may be: any id or address of the user, in any case, and a UUID in any spelling.
const fitsHeldUser = `SELECT EXISTS (SELECT FROM holds h, LATERAL (SELECT * FROM users WHERE id = h.user_id OFFSET 0) u
	WHERE h.workspace_id = @workspace AND (u.email_key = @key
		OR (strpos(@key, chr(64)) > 0 AND strpos(lower(u.identities::text), '"' || @key || '"') > 0)
		OR EXISTS (SELECT FROM unnest(ARRAY[u.sub::text, u.external_id, u.alternate_email] || u.distinct_ids || u.mfa_emails) known,
			lower(btrim(known) COLLATE "default") folded
			WHERE folded IN (@key, lower(@given)) OR translate(folded, '-{}', '') = nullif(@uuid, ''))))`

// withoutHeld takes out of a person's identifiers those by which a system could erase a user who is under a legal hold.
// It is asked at each attempt, so a hold also binds the steps that started before it.
func withoutHeld(db *gorm.DB, workspaceID int64, person Identifiers) (Identifiers, error) {
	var anyHold bool
	if err := db.Raw("SELECT EXISTS (SELECT FROM holds WHERE workspace_id = ?)", workspaceID).Scan(&anyHold).Error; err != nil || !anyHold {
		return person, err
	}
	for _, identifier := range []*string{&person.Sub, &person.ExternalID, &person.Email} {
		given, digits := strings.TrimSpace(*identifier), ""
		if given == "" {
			continue
		}
		if id, err := uuid.Parse(given); err == nil {
			digits = strings.ReplaceAll(id.String(), "-", "")
		}
		var fits bool
		err := db.Raw(fitsHeldUser, sql.Named("workspace", workspaceID), sql.Named("key", models.EmailKey(given)),
			sql.Named("given", given), sql.Named("uuid", digits)).Scan(&fits).Error
		if err != nil {
			return Identifiers{}, err
		}
		if fits {
			*identifier = ""
		}
	}
	return person, nil
}

// checkHolds fails a step that would send an identifier of a held user. A target is sent only those that it asks for.
func (c *courier) checkHolds(ctx context.Context, step *models.Step, person Identifiers) error {
	free, err := withoutHeld(c.DB.Gorm(ctx), step.WorkspaceID, person)
	if err != nil {
		return err
	}
	statements := append(slices.Clone(c.system.Definition.Statements), c.system.Definition.Check)
	asked := strings.ToLower(strings.Join(statements, " "))
	for name, value := range person.parameters() {
		if value != free.parameters()[name] && (step.Kind != models.SystemTarget || strings.Contains(asked, "@"+name)) {
			return lasting(causeHeld)
		}
	}
	return nil
}

// taskIdentifiers returns what an operator may be shown for a manual step, and whether a hold keeps anything back.
func (s *Service) taskIdentifiers(db *gorm.DB, step *models.Step) (free Identifiers, heldBack bool, err error) {
	person, err := s.identifiersOf(db, step.RequestID)
	if err != nil {
		return free, false, err
	}
	free, err = withoutHeld(db, step.WorkspaceID, person)
	return free, free != person, err
}
