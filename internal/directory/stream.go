package directory

import (
	"context"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

const rowsBetweenRests = 2000

// Stream hands each of a query's users to each, in the query's order and in flat memory, giving way to searches. Call it inside DB.Snapshot.
// Only the ID and the needed fields are loaded. The user and all its text are overwritten by the next row:
// each must copy whatever it keeps, and must not use tx. If each fails, the transaction is spent.
func (s *Service) Stream(tx *database.Tx, caller models.Caller, q Query, needs fields.Set, each func(*models.User) error) error {
	p, err := s.compile(caller, q)
	if err != nil {
		return err
	}
	var pace pacer
	reader, rows := newRowReader(needs), 0
	paced := func(u *models.User) error {
		if rows++; rows%rowsBetweenRests == 0 {
			s.giveWay(tx.Context(), &pace)
		}
		return each(u)
	}
	return explainRegexp(tx.Pgx(func(conn *pgx.Conn) error {
		for _, r := range p.order.runs {
			sql := "SELECT " + reader.columns + " FROM users u WHERE " + allOf(p.where(), r.where, r.notExact) +
				orderBy(p.order.descending, r.key.sql, p.order.tie.sql)
			if err := p.streamRows(tx.Context(), conn, sql, reader, paced); err != nil {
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
	var sub uuidText
	for rows.Next() {
		reader.borrow(&user, rows.RawValues(), &sub)
		if err := each(&user); err != nil {
			abandon() // Closing alone would first read all the remaining rows.
			return err
		}
	}
	return rows.Err()
}
