package directory

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Rehearsal is the write path with nothing written. What earlier batches would have stored
// is kept in a temporary table, so its outcomes are true for a file of any size.
type Rehearsal struct {
	service   *Service
	tx        *database.Tx
	workspace *models.Workspace
	tallies   *tallies
	// lastID counts down, so that would-be users never share an id with real ones.
	lastID int64
}

// Rehearse lends run a rehearsal. It takes no lock, so writes go on meanwhile.
func (s *Service) Rehearse(ctx context.Context, workspace *models.Workspace, run func(*Rehearsal) error) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		err := tx.Exec(`CREATE TEMPORARY TABLE rehearsal (
				id bigint PRIMARY KEY, sub uuid, external_id text COLLATE "C", email_key text COLLATE "C", draft bytea
			) ON COMMIT DROP;
			CREATE INDEX ON rehearsal (sub);
			CREATE INDEX ON rehearsal (external_id);
			CREATE INDEX ON rehearsal (email_key)`).Error
		if err != nil {
			return err
		}
		return run(&Rehearsal{service: s, tx: tx, workspace: workspace, tallies: newTallies()})
	})
}

// Write returns what Service.WriteIn would.
func (r *Rehearsal) Write(patches []*fields.Patch) ([]Result, error) {
	b := r.service.newBatch(r.workspace, patches, r.service.Now(), r.tallies)
	err := r.tx.Pgx(func(conn *pgx.Conn) error {
		ctx := r.tx.Context()
		stored, err := r.load(ctx, conn, b.identifiers())
		if err != nil {
			return err
		}
		if err := b.decide(ctx, conn, stored); err != nil {
			return err
		}
		return r.keep(ctx, conn, b.drafts)
	})
	return b.results, err
}

// load is loadDrafts with rehearsed users in place of real ones.
func (r *Rehearsal) load(ctx context.Context, conn *pgx.Conn, ids Identifiers) ([]*draft, error) {
	stored, err := loadDrafts(ctx, conn, r.workspace.ID, ids)
	if err != nil {
		return nil, err
	}
	subs, externalIDs, emails := ids.keys()
	for _, d := range stored {
		subs = append(subs, d.User.Sub)
	}
	rows, _ := conn.Query(ctx, "SELECT (SELECT draft FROM rehearsal WHERE id = wanted.id) FROM ("+matchingIDs("rehearsal", "")+") wanted",
		pgx.QueryExecModeDescribeExec, subs, externalIDs, emails)
	replaced := map[int64]bool{}
	rehearsed, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (*draft, error) {
		d := &draft{}
		if err := json.Unmarshal(row.RawValues()[0], d); err != nil {
			return nil, err
		}
		d.stored, replaced[d.User.ID] = d.User, true
		return d, nil
	})
	return append(slices.DeleteFunc(stored, func(d *draft) bool { return replaced[d.User.ID] }), rehearsed...), err
}

func (r *Rehearsal) keep(ctx context.Context, conn *pgx.Conn, drafts []*draft) error {
	var outdated []int64
	for _, d := range drafts {
		if d.stored == nil {
			r.lastID--
			d.User.ID = r.lastID
		} else {
			outdated = append(outdated, d.User.ID)
		}
	}
	if _, err := conn.Exec(ctx, "DELETE FROM rehearsal WHERE id = ANY($1)", pgx.QueryExecModeDescribeExec, outdated); err != nil {
		return err
	}
	_, err := conn.CopyFrom(ctx, pgx.Identifier{"rehearsal"}, []string{"id", "sub", "external_id", "email_key", "draft"},
		pgx.CopyFromSlice(len(drafts), func(i int) ([]any, error) {
			u := drafts[i].User
			encoded, err := json.Marshal(drafts[i])
			return []any{u.ID, [16]byte(uuid.MustParse(u.Sub)), u.ExternalID, models.EmailKey(u.Email), encoded}, err
		}))
	return err
}
