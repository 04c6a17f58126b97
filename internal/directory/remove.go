package directory

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Holdings counts what the directory has on one user, besides the record itself.
type Holdings struct {
	Grants, Profiles, Visits, Notes, Files int64
}

// HoldingsOf counts what each user has, by their ID.
func (s *Service) HoldingsOf(ctx context.Context, workspace *models.Workspace, users ...*models.User) (holdings map[int64]Holdings, err error) {
	err = s.DB.Pgx(ctx, func(conn *pgx.Conn) error {
		holdings, err = holdingsOf(ctx, conn, workspace.ID, users)
		return err
	})
	return holdings, err
}

func holdingsOf(ctx context.Context, conn *pgx.Conn, workspaceID int64, users []*models.User) (map[int64]Holdings, error) {
	holdings := make(map[int64]Holdings, len(users))
	rows, _ := conn.Query(ctx, `SELECT owner,
			(SELECT count(*) FROM visits WHERE user_id = owner AND workspace_id = $1),
			(SELECT count(*) FROM notes WHERE user_id = owner AND workspace_id = $1),
			(SELECT count(*) FROM user_files WHERE user_id = owner AND workspace_id = $1)
		FROM unnest($2::bigint[]) owner`, pgx.QueryExecModeCacheDescribe, workspaceID, idsOf(users))
	var id int64
	var h Holdings
	_, err := pgx.ForEachRow(rows, []any{&id, &h.Visits, &h.Notes, &h.Files}, func() error {
		holdings[id] = h
		return nil
	})
	for _, u := range users {
		h = holdings[u.ID]
		h.Grants = int64(len(u.Grants))
		for range fields.Members(u.Profiles) {
			h.Profiles++
		}
		holdings[u.ID] = h
	}
	return holdings, err
}

func idsOf(users []*models.User) []int64 {
	ids := make([]int64, len(users))
	for i, u := range users {
		ids[i] = u.ID
	}
	return ids
}

// Remove deletes users with all that they own, and returns what each had. The users must have been loaded
// after LockWrites in tx. Their files are out of reach at once, and leave storage at purgeAt.
func (s *Service) Remove(tx *database.Tx, workspace *models.Workspace, users []*models.User, purgeAt time.Time) (holdings map[int64]Holdings, err error) {
	gone := newTallies()
	for _, u := range users {
		if err := gone.move(u, &models.User{}); err != nil {
			return nil, err
		}
	}
	err = tx.Pgx(func(conn *pgx.Conn) error {
		ctx := tx.Context()
		if holdings, err = holdingsOf(ctx, conn, workspace.ID, users); err != nil {
			return err
		}
		args := pgx.NamedArgs{"workspace": workspace.ID, "users": idsOf(users), "at": purgeAt}
		for _, statement := range []string{
			"UPDATE file_purges SET purge_at = least(purge_at, @at) WHERE user_id = ANY(@users) AND workspace_id = @workspace",
			"INSERT INTO file_purges SELECT blob_key, workspace_id, user_id, @at FROM user_files WHERE user_id = ANY(@users) AND workspace_id = @workspace",
			"DELETE FROM users WHERE id = ANY(@users) AND " + unindexed("workspace_id = @workspace"),
		} {
			if _, err := conn.Exec(ctx, statement, pgx.QueryExecModeCacheDescribe, args); err != nil {
				return err
			}
		}
		return gone.store(ctx, conn, workspace.ID)
	})
	return holdings, err
}

// SetDeleteAt shows on users' records when their erasure runs; the zero time clears it. It takes the write lock.
func (s *Service) SetDeleteAt(tx *database.Tx, workspace *models.Workspace, ids []int64, at time.Time) error {
	return s.setTime(tx, workspace, ids, "delete_at", at)
}

// SetRestrictedAt restricts a user from that time; the zero time lifts it. It takes the write lock.
func (s *Service) SetRestrictedAt(tx *database.Tx, workspace *models.Workspace, id int64, at time.Time) error {
	return s.setTime(tx, workspace, []int64{id}, "restricted_at", at)
}

func (s *Service) setTime(tx *database.Tx, workspace *models.Workspace, ids []int64, column string, at time.Time) error {
	if _, err := s.LockWrites(tx, workspace); err != nil {
		return err
	}
	return tx.Pgx(func(conn *pgx.Conn) error {
		_, err := conn.Exec(tx.Context(), "UPDATE users SET "+column+" = $1 WHERE id = ANY($2) AND "+unindexed("workspace_id = $3"),
			pgx.QueryExecModeCacheDescribe, timeOrNull(at), ids, workspace.ID)
		return err
	})
}
