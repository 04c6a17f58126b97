package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Identifiers are the ways to name users. Values that no user could have are passed over.
type Identifiers struct {
	Subs        []string
	ExternalIDs []string
	// Emails match in any case.
	Emails []string
}

// Get returns the user whose sub, or else whose external id, is id. The user is whole, unmasked and may be restricted.
func (s *Service) Get(ctx context.Context, workspace *models.Workspace, id string) (*models.User, error) {
	users, err := s.Lookup(ctx, workspace, Identifiers{Subs: []string{id}, ExternalIDs: []string{id}})
	if err != nil {
		return nil, err
	}
	return preferSub(users, id)
}

func preferSub(users []*models.User, id string) (*models.User, error) {
	if len(users) == 0 {
		return nil, models.NotFound("user")
	}
	sub, _ := fields.ParseSub(id)
	return users[max(0, slices.IndexFunc(users, func(u *models.User) bool { return u.Sub == sub }))], nil
}

// GetByID is Get by the internal id.
func (s *Service) GetByID(ctx context.Context, workspace *models.Workspace, id int64) (user *models.User, err error) {
	err = s.DB.Pgx(ctx, func(conn *pgx.Conn) error {
		users, err := loadByID(ctx, conn, workspace.ID, []int64{id})
		if err == nil {
			user, err = preferSub(users, "")
		}
		return err
	})
	return user, err
}

// Lookup returns each user that any of the identifiers names, in the order in which they were added.
func (s *Service) Lookup(ctx context.Context, workspace *models.Workspace, ids Identifiers) (users []*models.User, err error) {
	err = s.DB.Pgx(ctx, func(conn *pgx.Conn) error {
		users, err = lookup(ctx, conn, workspace.ID, ids)
		return err
	})
	return users, err
}

// LookupIn is Lookup inside a transaction.
func (s *Service) LookupIn(tx *database.Tx, workspace *models.Workspace, ids Identifiers) (users []*models.User, err error) {
	err = tx.Pgx(func(conn *pgx.Conn) error {
		users, err = lookup(tx.Context(), conn, workspace.ID, ids)
		return err
	})
	return users, err
}

// Load returns those of the users with these internal ids that exist, in the order of the ids.
func (s *Service) Load(tx *database.Tx, workspace *models.Workspace, ids []int64) (users []*models.User, err error) {
	err = tx.Pgx(func(conn *pgx.Conn) error {
		users, err = loadByID(tx.Context(), conn, workspace.ID, ids)
		return err
	})
	return users, err
}

// WithSecrets returns a copy of u whose TOTP secrets are in clear, for a key with the users:secrets scope.
func (s *Service) WithSecrets(u *models.User) (*models.User, error) {
	totps, err := s.openTOTPs(u)
	revealed := *u
	revealed.MFA.TOTPs = totps
	return &revealed, err
}

const totpPurpose = "user totp secrets"

func (s *Service) openTOTPs(u *models.User) (models.JSON, error) {
	if u.MFA.SealedTOTPs == nil {
		return u.MFA.TOTPs, nil
	}
	totps, err := s.Keyring.Open(totpPurpose, u.MFA.SealedTOTPs)
	return models.JSON(totps), err
}

// matchingIDs selects the ids of a table's rows that have one of the subs ($1), external ids ($2) or email keys ($3).
// Each value is probed by itself: while a workspace is being filled its statistics are stale, and the
// planner would otherwise read all of it for every batch.
func matchingIDs(table, scope string) string {
	probe := func(values, condition string) string {
		return fmt.Sprintf("SELECT found.id FROM unnest(%s) wanted, LATERAL (SELECT id FROM %s WHERE %s OFFSET 0) found", values, table, allOf(scope, condition))
	}
	return probe("$1::text[]::uuid[]", "sub = wanted") +
		" UNION " + probe("$2::text[]", "external_id <> '' AND external_id = wanted") +
		" UNION " + probe("$3::text[]", "email_key = wanted")
}

// The subquery hides the workspace from the planner, which takes one that it has not yet seen to be empty.
var matchingUsersSQL = " FROM (" + matchingIDs("users", "workspace_id = (SELECT $4::bigint)") + ") wanted," +
	" LATERAL (SELECT * FROM users WHERE id = wanted.id OFFSET 0) u ORDER BY wanted.id"

// keys returns the identifiers as the columns hold them.
func (ids Identifiers) keys() (subs, externalIDs, emails []string) {
	for _, id := range ids.Subs {
		if sub, ok := fields.ParseSub(id); ok {
			subs = append(subs, sub)
		}
	}
	for _, id := range ids.ExternalIDs {
		if id != "" && models.Storable(id) {
			externalIDs = append(externalIDs, id)
		}
	}
	for _, email := range ids.Emails {
		if key := models.EmailKey(email); key != "" && models.Storable(email) {
			emails = append(emails, key)
		}
	}
	return subs, externalIDs, emails
}

func lookup(ctx context.Context, conn *pgx.Conn, workspaceID int64, ids Identifiers) ([]*models.User, error) {
	subs, externalIDs, emails := ids.keys()
	rows, _ := conn.Query(ctx, "SELECT "+wholeRows.columns+matchingUsersSQL, pgx.QueryExecModeCacheDescribe, wholeRows.formats, subs, externalIDs, emails, workspaceID)
	return pgx.CollectRows(rows, wholeRows.keep)
}

func loadByID(ctx context.Context, conn *pgx.Conn, workspaceID int64, ids []int64) ([]*models.User, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	rows, _ := conn.Query(ctx, "SELECT "+wholeRows.columns+` FROM unnest($1::bigint[]) WITH ORDINALITY wanted (id, place),
		LATERAL (SELECT * FROM users WHERE id = wanted.id OFFSET 0) u WHERE u.workspace_id = $2 ORDER BY wanted.place`,
		pgx.QueryExecModeCacheDescribe, wholeRows.formats, ids, workspaceID)
	return pgx.CollectRows(rows, wholeRows.keep)
}

func loadAt(ctx context.Context, conn *pgx.Conn, workspaceID int64, found []position) ([]*models.User, error) {
	ids := make([]int64, len(found))
	for i, at := range found {
		ids[i] = at.userID
	}
	return loadByID(ctx, conn, workspaceID, ids)
}
