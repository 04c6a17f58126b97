package directory

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	maxBookmarks = 256
	// skipStep bounds the positions held in memory while skipping to a far page.
	skipStep = 50_000
)

// bookmark remembers where a numbered page ended, so that a client that walks all pages costs
// one step a page and not one a row. It holds only until the workspace's next write.
// It names the last user by id, as their sort key would be personal data.
type bookmark struct {
	total  int64
	rank   int
	userID int64
}

// ListAt returns up to limit users from an offset, and the exact total, for APIs that number their pages.
func (s *Service) ListAt(ctx context.Context, caller models.Caller, q Query, offset int64, limit int) (users []*models.User, total int64, err error) {
	if limit < 1 || limit > MaxPageSize || offset < 0 {
		return nil, 0, models.Invalid("limit", "The limit must be from 1 to %d, and the page 1 or more.", MaxPageSize)
	}
	p, err := s.compile(caller, q)
	if err != nil {
		return nil, 0, err
	}
	err = s.search(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		listing, err := s.listingKey(ctx, conn, caller.Workspace.ID, q)
		if err != nil {
			return err
		}
		var from *cursor
		if mark, ok := s.bookmarks.Get(fmt.Sprint(listing, offset)); ok {
			total = mark.total
			if from, err = p.resume(ctx, conn, mark); err != nil {
				return err
			}
		} else {
			if total, err = p.count(ctx, conn, q.Restricted, 0); err != nil || offset >= total {
				return err
			}
			if from, err = p.skip(ctx, conn, offset); err != nil {
				return err
			}
		}
		found, err := p.find(ctx, conn, from, limit)
		if err != nil || len(found) == 0 {
			return err
		}
		// A grant's state moves with the clock, and not only with writes.
		if !slices.ContainsFunc(q.Filters, func(f Filter) bool { return fields.FindGrantField(f.Field) != nil }) {
			last := found[len(found)-1]
			s.bookmarks.Add(fmt.Sprint(listing, offset+int64(len(found))), bookmark{total, last.Rank, last.userID})
		}
		users, err = loadAt(ctx, conn, caller.Workspace.ID, found)
		return err
	})
	return users, total, err
}

// listingKey names a query over the workspace as it stands in this snapshot.
func (s *Service) listingKey(ctx context.Context, conn *pgx.Conn, workspaceID int64, q Query) (string, error) {
	var written time.Time
	err := conn.QueryRow(ctx, "SELECT coalesce(max(written_at), 'epoch') FROM write_clocks WHERE workspace_id = $1", workspaceID).Scan(&written)
	if err != nil {
		return "", err
	}
	query, err := json.Marshal(q)
	return fmt.Sprintf("%d %d %d %x ", workspaceID, written.UnixMicro(), q.Restricted, s.Keyring.Hash("listing", string(query))), err
}

// resume returns the cursor after a bookmark's user.
func (p *plan) resume(ctx context.Context, conn *pgx.Conn, mark bookmark) (*cursor, error) {
	r := p.order.runs[slices.IndexFunc(p.order.runs, func(r run) bool { return r.rank == mark.rank })]
	sql := "SELECT (" + cmp.Or(r.key.sql, "''") + ")::text, " + p.order.tie.sql + "::text FROM users u WHERE u.id = " + p.bind(mark.userID)
	return pgx.CollectExactlyOneRow(p.query(ctx, conn, sql), func(row pgx.CollectableRow) (*cursor, error) {
		from := &cursor{At: position{Rank: mark.rank}}
		return from, row.Scan(&from.At.Key, &from.At.Tie)
	})
}

// skip returns the cursor after the first offset users.
func (p *plan) skip(ctx context.Context, conn *pgx.Conn, offset int64) (*cursor, error) {
	var from *cursor
	for offset > 0 {
		found, err := p.find(ctx, conn, from, int(min(offset, skipStep)))
		if err != nil || len(found) == 0 {
			return from, err
		}
		from, offset = &cursor{At: found[len(found)-1]}, offset-int64(len(found))
	}
	return from, nil
}
