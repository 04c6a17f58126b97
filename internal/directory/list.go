package directory

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// MaxPageSize is the most users on one page.
const MaxPageSize = 1000

// firstWalk is how many users are tried in sort order before the search index is asked.
const firstWalk = 2000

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

// find returns the positions of up to want users beyond a cursor, nearest first.
func (p *plan) find(ctx context.Context, conn *pgx.Conn, from *cursor, want int) ([]position, error) {
	runs, descending := slices.Clone(p.order.runs), p.order.descending
	if from != nil && from.Backward {
		runs = slices.DeleteFunc(runs, func(r run) bool { return r.rank > from.At.Rank })
		slices.Reverse(runs)
		descending = !descending
	} else if from != nil {
		runs = slices.DeleteFunc(runs, func(r run) bool { return r.rank < from.At.Rank })
	}
	var found []position
	for _, r := range runs {
		if from != nil && r.rank == from.At.Rank {
			r.where = allOf(r.where, p.beyond(r, from.At, descending))
		}
		inRun, err := p.findInRun(ctx, conn, r, descending, want-len(found))
		if found = append(found, inRun...); err != nil || len(found) == want {
			return found, err
		}
	}
	return found, nil
}

// findInRun picks the way to search itself, because the planner cannot tell how common or how old the matches are.
// Walking the sort order is quick for common text; gathering all matches from the search index, for rare text.
func (p *plan) findInRun(ctx context.Context, conn *pgx.Conn, r run, descending bool, want int) ([]position, error) {
	filters := allOf(p.filters...)
	columns := "SELECT u.id, " + cmp.Or(r.key.sql, "''") + " AS key, " + p.order.tie.sql + " AS tie"
	outerKey := ""
	if r.key.sql != "" {
		outerKey = "found.key"
	}
	first := func(from string) ([]position, error) {
		sql := "SELECT id, key::text, tie::text FROM " + from + orderBy(descending, outerKey, "found.tie") + " LIMIT " + p.bind(want)
		return pgx.CollectRows(p.query(ctx, conn, sql), func(row pgx.CollectableRow) (position, error) {
			at := position{Rank: r.rank}
			err := row.Scan(&at.userID, &at.Key, &at.Tie)
			return at, err
		})
	}
	among := func(where, fence string) ([]position, error) {
		return first("(" + columns + " FROM users u WHERE " + where + fence + ") found")
	}
	switch {
	case r.rank == rankExact:
		return among(allOf(p.scope, r.where, unindexed(allOf(p.match, filters))), " OFFSET 0")
	case p.match == "":
		return among(allOf(p.scope, r.where, filters), "")
	}
	for walk := firstWalk; r.indexed && walk > 0; {
		found, err := first("(" + columns + ", " + allOf(p.match, filters) + " AS hit FROM users u WHERE " + allOf(p.scope, r.where) +
			orderBy(descending, r.key.sql, p.order.tie.sql) + " LIMIT " + p.bind(walk) + ") found WHERE hit")
		if err != nil || len(found) == want {
			return found, err
		}
		if len(found) == 0 || walk > firstWalk {
			break
		}
		if walk, err = p.secondWalk(ctx, conn, len(found), want); err != nil {
			return nil, err
		}
	}
	return among(allOf(p.where(), unindexed(r.where)), " OFFSET 0")
}

// secondWalk returns how far to walk for want users, given the hits of the first walk, or 0 if
// gathering would read fewer rows. The larger the workspace, the more matches there are to gather.
func (p *plan) secondWalk(ctx context.Context, conn *pgx.Conn, hits, want int) (int, error) {
	users, err := pgx.CollectExactlyOneRow(p.query(ctx, conn, p.totalSQL()), pgx.RowTo[int])
	toWalk, toGather := firstWalk*want/hits, users*hits/firstWalk
	if err != nil || toGather < toWalk {
		return 0, err
	}
	return 3 * toWalk, nil // It stops at want, so a margin for chance costs nothing.
}
