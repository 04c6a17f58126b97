package directory

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// Count returns exactly how many users a query finds.
func (s *Service) Count(ctx context.Context, caller models.Caller, q Query) (int64, error) {
	count, _, err := s.CountUpTo(ctx, caller, q, 0)
	return count, err
}

// CountUpTo is Count that may stop at most, to save time. It then reports that there are more.
func (s *Service) CountUpTo(ctx context.Context, caller models.Caller, q Query, most int64) (count int64, more bool, err error) {
	p, err := s.compile(caller, q)
	if err != nil {
		return 0, false, err
	}
	err = s.search(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		count, err = p.count(ctx, conn, q.Restricted, most)
		return err
	})
	if most > 0 && count > most && !p.everyone {
		return most, true, err
	}
	return count, false, err
}

// CountIn is Count inside a snapshot, with no time limit.
func (s *Service) CountIn(tx *database.Tx, caller models.Caller, q Query) (count int64, err error) {
	p, err := s.compile(caller, q)
	if err != nil {
		return 0, err
	}
	err = tx.Pgx(func(conn *pgx.Conn) error {
		count, err = p.count(tx.Context(), conn, q.Restricted, 0)
		return err
	})
	return count, explainRegexp(err)
}

func (p *plan) count(ctx context.Context, conn *pgx.Conn, restricted Restricted, most int64) (int64, error) {
	sql := "SELECT count(*) FROM users u WHERE " + p.where()
	switch {
	case p.everyone && restricted != OnlyRestricted:
		sql = p.totalSQL()
		if restricted == WithoutRestricted {
			sql += " - (SELECT count(*) FROM users u WHERE " + p.scope + " AND u.restricted_at IS NOT NULL)"
		}
	case most > 0 && !p.everyone:
		sql = "SELECT count(*) FROM (SELECT FROM users u WHERE " + p.where() + " LIMIT " + p.bind(most+1) + ") found"
	}
	return pgx.CollectExactlyOneRow(p.query(ctx, conn, sql), pgx.RowTo[int64])
}

// totalSQL counts the whole workspace without reading its users.
func (p *plan) totalSQL() string {
	return "SELECT (SELECT coalesce(sum(user_count), 0)::bigint FROM sign_up_days u WHERE " + p.scope + ")"
}

// SignUpsByWeek counts the present users by the week of their creation, for that many weeks from the day first.
func (s *Service) SignUpsByWeek(ctx context.Context, workspace *models.Workspace, first time.Time, weeks int) ([]int64, error) {
	var counts []int64
	err := s.DB.Gorm(ctx).Raw(`SELECT coalesce(sum(d.user_count), 0)::bigint
		FROM generate_series(0, ?::int - 1) week
		LEFT JOIN sign_up_days d ON d.workspace_id = ? AND d.day - ?::date BETWEEN week * 7 AND week * 7 + 6
		GROUP BY week ORDER BY week`,
		weeks, workspace.ID, first.Format(time.DateOnly)).Scan(&counts).Error
	return counts, err
}
