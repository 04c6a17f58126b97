package directory

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/fields"
	"userdesk/models"
)

// maxCustomNames is the most custom attribute names, and the most extended profile app ids, in a workspace.
const maxCustomNames = 2000

// tallies gathers what a write changes in custom_fields and sign_up_days. The write lock keeps them exact.
type tallies struct {
	days  map[time.Time]int64
	names map[customName]int64
	// known holds the names in use, for each holder. It is nil until loadNames.
	known map[*fields.Field]map[string]bool
}

type customName struct {
	holder *fields.Field
	name   string
}

func newTallies() *tallies {
	return &tallies{days: map[time.Time]int64{}, names: map[customName]int64{}}
}

func (t *tallies) loadNames(ctx context.Context, conn *pgx.Conn, workspaceID int64) error {
	if t.known != nil {
		return nil
	}
	custom, err := customFields(ctx, conn, workspaceID)
	t.known = map[*fields.Field]map[string]bool{fields.Attributes: {}, fields.Profiles: {}}
	for _, f := range custom {
		t.known[f.Holder()][f.Label] = true
	}
	return err
}

// move counts a user going from one state to another; an empty user stands for none. On an error it counts nothing.
func (t *tallies) move(before, after *models.User) error {
	holders := slices.DeleteFunc([]*fields.Field{fields.Attributes, fields.Profiles}, func(f *fields.Field) bool { return f.Same(before, after) })
	for _, holder := range holders {
		unknown := 0
		for name := range fields.Members(*holder.JSON(after)) {
			if !t.known[holder][name] {
				unknown++
			}
		}
		if unknown > 0 && len(t.known[holder])+unknown > maxCustomNames {
			return models.Invalid(holder.Pointer, "The workspace would have more than the limit of %d names in %s.", maxCustomNames, holder.Pointer[1:])
		}
	}
	for _, holder := range holders {
		for name := range fields.Members(*holder.JSON(before)) {
			t.names[customName{holder, name}]--
		}
		for name := range fields.Members(*holder.JSON(after)) {
			if !t.known[holder][name] {
				t.known[holder][strings.Clone(name)] = true
			}
			t.names[customName{holder, name}]++
		}
	}
	for sign, u := range map[int64]*models.User{-1: before, 1: after} {
		if !u.CreatedAt.IsZero() {
			t.days[u.CreatedAt.UTC().Truncate(24*time.Hour)] += sign
		}
	}
	return nil
}

func (t *tallies) store(ctx context.Context, conn *pgx.Conn, workspaceID int64) error {
	var statements pgx.Batch
	queueTally(&statements, workspaceID, "sign_up_days", "day", "date", t.days, func(day time.Time) string { return day.Format(time.DateOnly) })
	queueTally(&statements, workspaceID, "custom_fields", "pointer", "text", t.names, func(c customName) string { return c.holder.Member(c.name) })
	if statements.Len() == 0 {
		return nil
	}
	return conn.SendBatch(ctx, &statements).Close()
}

func queueTally[K comparable](statements *pgx.Batch, workspaceID int64, table, column, sqlType string, changes map[K]int64, text func(K) string) {
	var keys []string
	var deltas []int64
	for key, delta := range changes {
		if delta != 0 {
			keys, deltas = append(keys, text(key)), append(deltas, delta)
		}
	}
	if keys == nil {
		return
	}
	statements.Queue("INSERT INTO "+table+" AS t SELECT $1, key::"+sqlType+", delta FROM unnest($2::text[], $3::bigint[]) AS change (key, delta)"+
		" ON CONFLICT (workspace_id, "+column+") DO UPDATE SET user_count = t.user_count + excluded.user_count", workspaceID, keys, deltas)
	if slices.Min(deltas) < 0 {
		statements.Queue("DELETE FROM "+table+" WHERE workspace_id = $1 AND user_count <= 0", workspaceID)
	}
}

// CustomFields lists the custom attributes, then the extended profiles, that any user of the workspace has, each by name.
func (s *Service) CustomFields(ctx context.Context, workspace *models.Workspace) (custom []*fields.Field, err error) {
	err = s.DB.Pgx(ctx, func(conn *pgx.Conn) error {
		custom, err = customFields(ctx, conn, workspace.ID)
		return err
	})
	return custom, err
}

func customFields(ctx context.Context, conn *pgx.Conn, workspaceID int64) ([]*fields.Field, error) {
	rows, _ := conn.Query(ctx, "SELECT pointer FROM custom_fields WHERE workspace_id = $1 ORDER BY pointer", workspaceID)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (*fields.Field, error) {
		var pointer string
		err := row.Scan(&pointer)
		return fields.Find(pointer), err
	})
}
