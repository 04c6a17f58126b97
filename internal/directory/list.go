package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// MaxPageSize is the most users on one page.
const MaxPageSize = 1000

// Page is one stretch of a query's users, whole and unmasked.
type Page struct {
	Users []*models.User
	// Next and Previous are the cursors of the neighbouring pages, and empty where there is none.
	Next, Previous string
	// Resume is the cursor after the last user, also on the last page. It is empty only if there are no users.
	Resume string
}

// List returns up to limit users from a cursor, or from the start if that is empty.
func (s *Service) List(ctx context.Context, caller models.Caller, q Query, token string, limit int) (*Page, error) {
	if limit < 1 || limit > MaxPageSize {
		return nil, models.Invalid("limit", "The limit must be from 1 to %d.", MaxPageSize)
	}
	p, err := s.compile(caller, q)
	if err != nil {
		return nil, err
	}
	from, err := s.openCursor(token, caller.Workspace.ID, q.Sort)
	if err != nil {
		return nil, err
	}
	backward := from != nil && from.Backward

	page := &Page{}
	var found []position
	var more bool
	err = s.search(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		if found, err = p.find(ctx, conn, from, limit+1); err != nil {
			return err
		}
		more, found = len(found) > limit, found[:min(limit, len(found))]
		if backward {
			slices.Reverse(found)
		}
		page.Users, err = loadAt(ctx, conn, caller.Workspace.ID, found)
		return err
	})
	if err != nil || len(found) == 0 {
		return page, err
	}
	page.Resume = s.sealCursor(cursor{Workspace: caller.Workspace.ID, Sort: q.Sort, At: found[len(found)-1]})
	if more || backward {
		page.Next = page.Resume
	}
	if from != nil && (more || !backward) {
		page.Previous = s.sealCursor(cursor{Workspace: caller.Workspace.ID, Sort: q.Sort, At: found[0], Backward: true})
	}
	return page, nil
}

// search runs read in one snapshot, under the search time limit.
func (s *Service) search(ctx context.Context, read func(context.Context, *pgx.Conn) error) error {
	err := s.DB.Pgx(ctx, func(conn *pgx.Conn) error {
		begin := fmt.Sprintf("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = %d", searchTimeout.Milliseconds())
		return pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{BeginQuery: begin}, func(pgx.Tx) error { return read(ctx, conn) })
	})
	if database.HasCode(err, database.QueryCanceled) && ctx.Err() == nil {
		return models.Invalid("q", "The search took longer than the limit of %.0f seconds. Narrow it, or sort by another field.", searchTimeout.Seconds())
	}
	return explainRegexp(err)
}

func explainRegexp(err error) error {
	if database.HasCode(err, database.InvalidRegexp) {
		return models.Invalid("filters", "A regular expression uses syntax that PostgreSQL does not have, or is too complex.")
	}
	return err
}

// query runs SQL over the plan's arguments. It is planned anew each time, as the best plan depends on what was typed.
func (p *plan) query(ctx context.Context, conn *pgx.Conn, sql string) pgx.Rows {
	rows, _ := conn.Query(ctx, sql, pgx.QueryExecModeCacheDescribe, p.args) // The rows report the error.
	return rows
}
