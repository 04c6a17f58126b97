package directory

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/models"
)

const (
	suppressionPurpose = "suppression list"
	// Subs and external ids are one kind, because a file may bring either under the other's name.
	idKind    = "id"
	emailKind = "email"
)

var errSuppressed = models.Errorf(models.KindConflict,
	"This person was erased, and is on the suppression list. A manager can lift that if they have returned.").WithCode(codeSuppressed)

type identifier struct{ kind, value string }

// IdentifiersOf returns all that the suppression list knows a user by.
func IdentifiersOf(u *models.User) Identifiers {
	return Identifiers{Subs: []string{u.Sub}, ExternalIDs: []string{u.ExternalID}, Emails: []string{u.Email, u.AlternateEmail}}
}

func (ids Identifiers) each() []identifier {
	subs, externalIDs, emails := ids.keys()
	var all []identifier
	for _, id := range slices.Concat(subs, externalIDs) {
		all = append(all, identifier{idKind, id})
	}
	for _, id := range externalIDs {
		// One system's id is another's email.
		if strings.Contains(id, "@") {
			emails = append(emails, models.EmailKey(id))
		}
	}
	for _, email := range emails {
		all = append(all, identifier{emailKind, email})
	}
	return all
}

// SuppressionHashes returns the distinct keyed hashes under which the suppression list holds these identifiers.
// Writes skip a person once these are stored in the suppressions table under LockWrites.
func (s *Service) SuppressionHashes(workspace *models.Workspace, ids Identifiers) [][]byte {
	var hashes [][]byte
	seen := map[identifier]bool{}
	for _, id := range ids.each() {
		if !seen[id] {
			seen[id], hashes = true, append(hashes, s.suppressionHash(workspace, id))
		}
	}
	return hashes
}

func (s *Service) suppressionHash(workspace *models.Workspace, id identifier) []byte {
	return s.Keyring.Hash(suppressionPurpose, workspace.Key, id.kind, id.value)
}

// findSuppressed returns those of the batch's identifiers that are on the list.
func (b *batch) findSuppressed(ctx context.Context, conn *pgx.Conn) (map[identifier]bool, error) {
	var anyListed bool
	err := conn.QueryRow(ctx, "SELECT min(request_id) IS NOT NULL FROM suppressions WHERE workspace_id = $1", b.workspace.ID).Scan(&anyListed)
	if err != nil || !anyListed {
		return nil, err
	}
	var ids []identifier
	var hashes [][]byte
	for _, patch := range b.patches {
		for _, id := range IdentifiersOf(patch.Values()).each() {
			ids, hashes = append(ids, id), append(hashes, b.suppressionHash(b.workspace, id))
		}
	}
	rows, _ := conn.Query(ctx, `SELECT place FROM unnest($2::bytea[]) WITH ORDINALITY wanted (hash, place),
		LATERAL (SELECT FROM suppressions WHERE workspace_id = (SELECT $1::bigint) AND hash = wanted.hash LIMIT 1) listed`,
		pgx.QueryExecModeCacheDescribe, b.workspace.ID, hashes)
	places, err := pgx.CollectRows(rows, pgx.RowTo[int])
	suppressed := map[identifier]bool{}
	for _, place := range places {
		suppressed[ids[place-1]] = true
	}
	return suppressed, err
}

// bringsBackErased reports whether a change gives a user an erased person's identifier. One who already shared it is not affected.
func (b *batch) bringsBackErased(before, after *models.User) bool {
	if len(b.suppressed) == 0 {
		return false
	}
	had := IdentifiersOf(before).each()
	return slices.ContainsFunc(IdentifiersOf(after).each(), func(id identifier) bool { return b.suppressed[id] && !slices.Contains(had, id) })
}
