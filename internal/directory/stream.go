package directory

import (
	"context"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Stream hands each of a query's users to each, in the query's order and in flat memory. Call it inside DB.Snapshot.
// Only the ID and the needed fields are loaded. The user and all its text are overwritten by the next row:
// each must copy whatever it keeps, and must not use tx. If each fails, the transaction is spent.
func (s *Service) Stream(tx *database.Tx, caller models.Caller, q Query, needs fields.Set, each func(*models.User) error) error {
	p, err := s.compile(caller, q)
	if err != nil {
		return err
	}
	reader := newRowReader(needs)
	return explainRegexp(tx.Pgx(func(conn *pgx.Conn) error {
		for _, r := range p.order.runs {
			sql := "SELECT " + reader.columns + " FROM users u WHERE " + allOf(p.where(), r.where) +
				orderBy(p.order.descending, r.key.sql, p.order.tie.sql)
			if err := p.streamRows(tx.Context(), conn, sql, reader, each); err != nil {
				return err
			}
		}
		return nil
	}))
}

func (p *plan) streamRows(ctx context.Context, conn *pgx.Conn, sql string, reader *rowReader, each func(*models.User) error) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	rows, err := conn.Query(ctx, sql, pgx.QueryExecModeCacheDescribe, reader.formats, p.args)
	if err != nil {
		return err
	}
	defer rows.Close()
	var user models.User
	for rows.Next() {
		reader.borrow(&user, rows.RawValues())
		if err := each(&user); err != nil {
			abandon() // Closing alone would first read all the remaining rows.
			return err
		}
	}
	return rows.Err()
}
