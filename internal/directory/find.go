package directory

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
)

// How many users are tried in sort order before the search index is asked. Each costs a read of the table.
const (
	firstWalk = 1000
	// shortWalk is for text that is someone's whole id or email, and so is seldom part of many others.
	shortWalk = 250
)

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
	walk, anyExact := firstWalk, true
	for _, r := range runs {
		if anyExact {
			r.where = allOf(r.where, r.notExact)
		}
		if from != nil && r.rank == from.At.Rank {
			r.where = allOf(r.where, p.beyond(r, from.At, descending))
		}
		inRun, err := runSearch{p, conn, r, descending, want - len(found)}.find(ctx, walk)
		if found = append(found, inRun...); err != nil || len(found) == want {
			return found, err
		}
		if r.rank == rankExact && from == nil {
			if anyExact = len(found) > 0; anyExact {
				walk = shortWalk
			}
		}
	}
	return found, nil
}

// runSearch looks for the first users of one run.
type runSearch struct {
	*plan
	conn       *pgx.Conn
	run        run
	descending bool
	want       int
}

// find picks the way to search itself, because the planner cannot tell how common or how old the matches are.
// Walking the sort order is quick for common text; gathering all matches from the search index, for rare text.
func (s runSearch) find(ctx context.Context, walk int) ([]position, error) {
	filters := allOf(s.filters...)
	switch {
	case s.run.rank == rankExact:
		return s.gather(ctx, allOf(s.scope, s.run.where, unindexed(allOf(s.match, filters))))
	case s.match == "":
		return s.firstOf(ctx, "("+s.columns()+" FROM users u WHERE "+allOf(s.scope, s.run.where, filters)+") found")
	case s.run.indexed:
		if found, err := s.walkWhileCheaper(ctx, walk); err != nil || len(found) == s.want {
			return found, err
		}
	}
	return s.gather(ctx, allOf(s.where(), unindexed(s.run.where)))
}

// walkWhileCheaper walks a first stretch, and goes on from there if its hits say that gathering would read more rows.
// The larger the workspace, the more matches there are to gather.
func (s runSearch) walkWhileCheaper(ctx context.Context, length int) ([]position, error) {
	found, err := s.walk(ctx, length)
	if err != nil || len(found) == 0 || len(found) == s.want {
		return found, err
	}
	users, err := pgx.CollectExactlyOneRow(s.query(ctx, s.conn, s.totalSQL()), pgx.RowTo[int])
	toWalk, toGather := length*(s.want-len(found))/len(found), users*len(found)/length
	if s.looselyIndexed {
		toGather *= 2
	}
	if err != nil || toGather < toWalk {
		return nil, err
	}
	s.run.where, s.want = allOf(s.run.where, s.beyond(s.run, found[len(found)-1], s.descending)), s.want-len(found)
	further, err := s.walk(ctx, length+3*toWalk) // It stops at want, so a margin for chance costs nothing.
	return append(found, further...), err
}

func (s runSearch) walk(ctx context.Context, length int) ([]position, error) {
	return s.firstOf(ctx, "("+s.columns()+", "+allOf(s.match, allOf(s.filters...))+" AS hit FROM users u WHERE "+allOf(s.scope, s.run.where)+
		orderBy(s.descending, s.run.key.sql, s.order.tie.sql)+" LIMIT "+s.bind(length)+") found WHERE hit")
}

// gather has all users who meet a condition read before any are sorted.
func (s runSearch) gather(ctx context.Context, where string) ([]position, error) {
	return s.firstOf(ctx, "("+s.columns()+" FROM users u WHERE "+where+" OFFSET 0) found")
}

func (s runSearch) columns() string {
	return "SELECT u.id, " + cmp.Or(s.run.key.sql, "''") + " AS key, " + s.order.tie.sql + " AS tie"
}

// firstOf returns the wanted number of a subquery named "found", in order.
func (s runSearch) firstOf(ctx context.Context, found string) ([]position, error) {
	key := ""
	if s.run.key.sql != "" {
		key = "found.key"
	}
	// The text is made after the limit, not for each row that was gathered.
	sql := "SELECT id, key::text, tie::text FROM (SELECT id, key, tie FROM " + found + orderBy(s.descending, key, "found.tie") +
		" LIMIT " + s.bind(s.want) + ") found" + orderBy(s.descending, key, "found.tie")
	return pgx.CollectRows(s.query(ctx, s.conn, sql), func(row pgx.CollectableRow) (position, error) {
		at := position{Rank: s.run.rank}
		err := row.Scan(&at.userID, &at.Key, &at.Tie)
		return at, err
	})
}
