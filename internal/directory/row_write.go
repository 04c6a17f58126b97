package directory

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"userdesk/internal/fields"
	"userdesk/models"
)

// storedFields are those that a write puts in a column of their own. The erasure schedule sets delete_at.
var storedFields = slices.DeleteFunc(slices.Clone(fields.Standard), func(f *fields.Field) bool {
	return f.Column == "" || (f.Is(fields.ReadOnly) && f != fields.UpdatedAt)
})

var userColumns = func() []string {
	columns := []string{"id", "workspace_id", "search_text", "email_key", "name_key", "has_grants", "sealed_totps", "origin_file", "origin_row"}
	for _, f := range storedFields {
		columns = append(columns, f.Column)
	}
	return columns
}()

var updateUserSQL = func() string {
	var assignments []string
	for i, column := range userColumns[1:] {
		assignments = append(assignments, fmt.Sprintf("%s = $%d", column, i+2))
	}
	return "UPDATE users SET " + strings.Join(assignments, ", ") + " WHERE id = $1"
}()

var grantColumns = []string{
	"workspace_id", "user_id", "position", "id", "account_id", "entitlement_type", "entitlement_id", "product_id", "start_time", "end_time", "created_at",
}

// appendRow appends the values of userColumns.
func (b *batch) appendRow(row []any, d *draft) []any {
	u := d.User
	row = append(row, u.ID, b.workspace.ID, searchText(u), models.EmailKey(u.Email), nameKey(u), len(u.Grants) > 0, u.MFA.SealedTOTPs, d.Origin.File, d.Origin.Row)
	for _, f := range storedFields {
		row = append(row, columnValue(f, u))
	}
	return row
}

func columnValue(f *fields.Field, u *models.User) any {
	switch {
	case f == fields.Sub:
		return [16]byte(uuid.MustParse(u.Sub))
	case f.Text != nil:
		return *f.Text(u)
	case f.Bool != nil:
		return *f.Bool(u)
	case f.Count != nil:
		return *f.Count(u)
	case f.Time != nil:
		return timeOrNull(*f.Time(u))
	case f.List != nil && len(*f.List(u)) > 0:
		return *f.List(u)
	case f.JSON != nil && *f.JSON(u) != "":
		return string(*f.JSON(u))
	default:
		return nil
	}
}

func timeOrNull(at time.Time) any {
	if at.IsZero() {
		return nil
	}
	return at
}

func (b *batch) store(ctx context.Context, conn *pgx.Conn) error {
	var created, updated []*draft
	for _, d := range b.drafts {
		if d.stored == nil {
			created = append(created, d)
		} else {
			updated = append(updated, d)
		}
	}
	if setting := b.pendingList.Load(); setting != nil {
		if _, err := conn.Exec(ctx, *setting); err != nil {
			return err
		}
	}
	if err := b.update(ctx, conn, updated); err != nil {
		return err
	}
	if err := b.insert(ctx, conn, created); err != nil {
		return err
	}
	if err := b.replaceGrants(ctx, conn); err != nil {
		return err
	}
	return b.tallies.store(ctx, conn, b.workspace.ID)
}

func (b *batch) update(ctx context.Context, conn *pgx.Conn, drafts []*draft) error {
	var statements pgx.Batch
	// An external id may have gone from one user to another in this batch, so the old holders let go first.
	for _, d := range drafts {
		if d.stored.ExternalID != "" && d.stored.ExternalID != d.User.ExternalID {
			statements.Queue("UPDATE users SET external_id = '' WHERE id = $1", d.User.ID)
		}
	}
	for _, d := range drafts {
		statements.Queue(updateUserSQL, b.appendRow(nil, d)...)
	}
	if statements.Len() == 0 {
		return nil
	}
	return conn.SendBatch(ctx, &statements).Close()
}

func (b *batch) insert(ctx context.Context, conn *pgx.Conn, drafts []*draft) error {
	if len(drafts) == 0 {
		return nil
	}
	rows, _ := conn.Query(ctx, "SELECT nextval('user_ids') FROM generate_series(1, $1::int)", len(drafts))
	ids, err := pgx.CollectRows(rows, pgx.RowTo[int64])
	if err != nil {
		return err
	}
	var row []any
	_, err = conn.CopyFrom(ctx, pgx.Identifier{"users"}, userColumns, pgx.CopyFromSlice(len(drafts), func(i int) ([]any, error) {
		drafts[i].User.ID = ids[i]
		row = b.appendRow(row[:0], drafts[i])
		return row, nil
	}))
	return err
}

func (b *batch) replaceGrants(ctx context.Context, conn *pgx.Conn) error {
	var outdated []int64
	var rows [][]any
	for _, d := range b.drafts {
		if d.stored != nil && fields.Grants.Same(d.stored, d.User) {
			continue
		}
		if d.stored != nil && len(d.stored.Grants) > 0 {
			outdated = append(outdated, d.User.ID)
		}
		for position, g := range d.User.Grants {
			rows = append(rows, []any{
				b.workspace.ID, d.User.ID, position, g.ID, g.AccountID, g.EntitlementType, g.EntitlementID, g.ProductID,
				timeOrNull(g.StartTime), timeOrNull(g.EndTime), g.CreatedAt,
			})
		}
	}
	if outdated != nil {
		if _, err := conn.Exec(ctx, "DELETE FROM grants WHERE user_id = ANY($1)", pgx.QueryExecModeCacheDescribe, outdated); err != nil {
			return err
		}
	}
	if rows == nil {
		return nil
	}
	_, err := conn.CopyFrom(ctx, pgx.Identifier{"grants"}, grantColumns, pgx.CopyFromRows(rows))
	return err
}
