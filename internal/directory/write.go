package directory

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// MaxBatch is the most patches in one write. It bounds how long others wait for the workspace's write lock.
const MaxBatch = 1000

// Outcome is what became of one written row.
type Outcome string

// The outcomes.
const (
	Created    Outcome = "created"
	Updated    Outcome = "updated"
	Unchanged  Outcome = "unchanged"
	Suppressed Outcome = "suppressed"
	Rejected   Outcome = "rejected"
)

// The codes of the conflicts that a write can meet.
const (
	CodeAmbiguous  = "ambiguous"
	CodeRestricted = "restricted"
	codeSuppressed = "suppressed"
	CodeStale      = "stale"
)

var errRestricted = models.Errorf(models.KindConflict,
	"Processing of this user is restricted (Article 18), so they cannot be changed.").WithCode(CodeRestricted)

// Result is the outcome of one patch.
type Result struct {
	Outcome Outcome
	// User is the user after the whole batch. It is nil if the patch was suppressed or rejected, and Err then says why.
	User *models.User
	Err  *models.Error
}

// Write creates or updates a user for each patch, in order and in one transaction, and audits the counts.
func (s *Service) Write(ctx context.Context, caller models.Caller, patches ...*fields.Patch) (results []Result, err error) {
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		if results, err = s.WriteIn(tx, caller.Workspace, patches); err != nil {
			return err
		}
		counts := map[Outcome]int64{}
		for _, result := range results {
			counts[result.Outcome]++
		}
		for _, outcome := range []Outcome{Created, Updated} {
			event := audit.Event{Action: "user." + string(outcome), Subject: models.SubjectUser, Count: counts[outcome]}
			if event.Count == 0 {
				continue
			}
			if len(results) == 1 && outcome == Updated {
				event.SubjectID = results[0].User.ID
			}
			if err := s.Audit.Tally(tx.DB, caller, event); err != nil {
				return err
			}
		}
		return nil
	})
	return results, err
}

// WriteIn is the one write path: it matches, checks the suppression list, and stores what really changed.
// A patch that cannot be written is rejected by itself. The caller audits, and should commit soon, as tx holds the write lock.
func (s *Service) WriteIn(tx *database.Tx, workspace *models.Workspace, patches []*fields.Patch) ([]Result, error) {
	return s.writeTo(tx, workspace, patches, nil)
}

// writeTo applies every patch to target, if there is one, in place of matching.
func (s *Service) writeTo(tx *database.Tx, workspace *models.Workspace, patches []*fields.Patch, target *models.User) ([]Result, error) {
	if len(patches) > MaxBatch {
		return nil, models.Errorf(models.KindTooLarge, "A batch can have at most %d users.", MaxBatch)
	}
	now, err := s.LockWrites(tx, workspace)
	if err != nil {
		return nil, err
	}
	b := s.newBatch(workspace, patches, now, newTallies())
	b.target = target
	err = tx.Pgx(func(conn *pgx.Conn) error {
		ctx := tx.Context()
		stored, err := loadDrafts(ctx, conn, workspace.ID, b.identifiers())
		if err != nil {
			return err
		}
		if err := b.decide(ctx, conn, stored); err != nil {
			return err
		}
		return b.store(ctx, conn)
	})
	if err != nil {
		return nil, fmt.Errorf("write users: %w", err)
	}
	return b.results, nil
}

// LockWrites makes tx the workspace's only writer of users until it ends, and returns its updated_at.
// Each writer's time is a whole millisecond later than the last one's, and they commit in that order. So matching
// and suppression cannot race, and no write lands behind a cursor on updated_at. Take it before any other row lock.
func (s *Service) LockWrites(tx *database.Tx, workspace *models.Workspace) (time.Time, error) {
	var now time.Time
	// Locked first and stamped after, so that the time is not from before a long wait.
	if err := lockWorkspace(tx, workspace); err != nil {
		return now, err
	}
	err := tx.Raw("UPDATE write_clocks SET written_at = greatest(?, written_at + interval '1 millisecond') WHERE workspace_id = ? RETURNING written_at",
		s.Now().Truncate(time.Millisecond), workspace.ID).Scan(&now).Error
	return now.UTC(), err
}

func lockWorkspace(tx *database.Tx, workspace *models.Workspace) error {
	if err := tx.EndIfAbandoned(); err != nil {
		return err
	}
	return tx.Exec(`INSERT INTO write_clocks VALUES (?, 'epoch')
		ON CONFLICT (workspace_id) DO UPDATE SET workspace_id = excluded.workspace_id WHERE false`, workspace.ID).Error
}
