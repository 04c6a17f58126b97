package directory

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// usersPerMerge fill about half of the long pending list, so that the writer itself never has to merge.
const usersPerMerge = 16_000

var errOnlyMerging = errors.New("the row was written only to start a merge")

// mergePending merges what is in the list now. gin_clean_pending_list would go on chasing the writer in ever smaller
// lots. Only an insert that finds the list too long stops at its present end, so this inserts nobody and rolls back.
func (s *Service) mergePending(ctx context.Context) {
	now := s.Now()
	nobody := []*draft{{User: &models.User{Sub: uuid.NewString(), CreatedAt: now, UpdatedAt: now}}}
	err := s.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := tx.Exec("SET LOCAL gin_pending_list_limit = '64kB'; SET LOCAL work_mem = '64MB'").Error; err != nil {
			return err
		}
		err := tx.Pgx(func(conn *pgx.Conn) error {
			return s.newBatch(&models.Workspace{}, nil, now, nil).insert(ctx, conn, nobody)
		})
		return cmp.Or(err, errOnlyMerging)
	})
	if !errors.Is(err, errOnlyMerging) {
		s.warnOfUpkeep(ctx, upkeepFailed, err)
	}
}
