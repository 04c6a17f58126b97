package privacy

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

const causeLeftovers = "The second look still found data of this person in the database. Retry removes it."

// finish brings storage in line with running erasures, and completes those that wait for nothing more.
func (s *Service) finish(ctx context.Context, workspace *models.Workspace, ids []int64) error {
	var running []*models.Request
	err := s.DB.Transact(ctx, func(tx *database.Tx) error {
		var r models.Request
		return eachRow(tx, "SELECT id, user_id, erased_at, settled FROM requests WHERE id = ANY(@ids) ORDER BY id", pgx.NamedArgs{"ids": ids},
			[]any{&r.ID, &r.UserID, &r.ErasedAt, &r.Settled}, func() { running = append(running, new(r)) })
	})
	if err != nil {
		return err
	}
	settled, err := s.settle(ctx, workspace, running)
	if err != nil {
		return s.setBack(ctx, workspace, ids, err)
	}
	for some := range slices.Chunk(idsOf(settled), findingsAtOnce) {
		err := s.isolating(ctx, workspace, some, func(tx *database.Tx, ids []int64) error {
			ended, err := s.passSteps(tx, workspace, ids)
			if err != nil || len(ended) == 0 {
				return err
			}
			return s.complete(tx, workspace, ended)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// settle does the erasures' work in storage, and returns those whose person no export or import holds any more.
func (s *Service) settle(ctx context.Context, workspace *models.Workspace, running []*models.Request) ([]*models.Request, error) {
	if err := cmp.Or(s.storeLedger(ctx), s.deleteExpiredPackages(ctx), s.users.PurgeDueFiles(ctx)); err != nil {
		return nil, err
	}
	running, err := s.clearOfImports(ctx, workspace, running)
	if err != nil {
		return nil, err
	}
	userIDs := pluck(running, func(r *models.Request) int64 { return r.UserID })
	held, err := s.exports.StillHeld(ctx, workspace, userIDs)
	if err != nil || len(held) == 0 {
		return running, err
	}
	failure := s.exports.Purge(ctx, workspace)
	if held, err = s.exports.StillHeld(ctx, workspace, userIDs); err != nil {
		return nil, err
	}
	slices.Sort(held)
	var waiting []int64
	running = slices.DeleteFunc(running, func(r *models.Request) bool {
		_, found := slices.BinarySearch(held, r.UserID)
		if found = found && !r.Settled; found {
			waiting = append(waiting, r.ID)
		}
		return found
	})
	return running, s.setBack(ctx, workspace, waiting, failure)
}

// clearOfImports wipes the imports from before the erasures, and returns the erasures that no running import is older than.
func (s *Service) clearOfImports(ctx context.Context, workspace *models.Workspace, running []*models.Request) ([]*models.Request, error) {
	var latest time.Time
	for _, r := range running {
		if !r.Settled && r.ErasedAt.After(latest) {
			latest = r.ErasedAt
		}
	}
	if latest.IsZero() {
		return running, nil
	}
	atWork, err := s.imports.Forget(ctx, workspace, latest)
	if err != nil || len(atWork) == 0 {
		return running, err
	}
	oldest, err := s.imports.Get(ctx, workspace, slices.Min(atWork))
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(running, func(r *models.Request) bool { return !r.Settled && !r.ErasedAt.Before(oldest.CreatedAt) }), nil
}

// secondLook reads each running erasure with what the database still has of its person.
const secondLook = `SELECT id, reference, regulation, received_on, due_on, extended, approved, created_at, erased_at, erased::text,
		EXISTS (SELECT FROM users WHERE id = requests.user_id OFFSET 0) OR EXISTS (SELECT FROM grants WHERE user_id = requests.user_id OFFSET 0)
			OR EXISTS (SELECT FROM visits WHERE user_id = requests.user_id OFFSET 0) OR EXISTS (SELECT FROM notes WHERE user_id = requests.user_id OFFSET 0)
			OR EXISTS (SELECT FROM user_files WHERE user_id = requests.user_id OFFSET 0)
			OR EXISTS (SELECT FROM requests other WHERE user_id = requests.user_id AND requests.user_id <> 0 AND identifier || ticket || note <> '' OFFSET 0),
		waiting.files, coalesce(waiting.last, erased_at)
	FROM requests, LATERAL (SELECT count(*) AS files, max(purge_at) AS last FROM file_purges WHERE user_id = requests.user_id) waiting
	WHERE id = ANY(@ids) AND status = 'running'`

// complete looks again, and issues the receipt of each erasure of which nothing is left.
func (s *Service) complete(tx *database.Tx, workspace *models.Workspace, ids []int64) error {
	steps, err := s.systems.Steps(tx.DB, workspace.ID, ids...)
	if err != nil {
		return err
	}
	var receipts []*Receipt
	var done, incomplete []int64
	var failures error
	var id int64
	var receivedOn, dueOn time.Time
	var findings []byte
	var leftovers bool
	var files PendingFiles
	now := s.Now()
	read := Receipt{Version: receiptVersion, Workspace: workspace.Key, CompletedAt: now, Kept: kept}
	err = eachRow(tx, secondLook, pgx.NamedArgs{"ids": ids}, []any{
		&id, &read.Reference, &read.Regulation, &receivedOn, &dueOn, &read.Extended, &read.Approved, &read.OpenedAt, &read.ErasedAt,
		&findings, &leftovers, &files.Count, &files.PurgeBy,
	}, func() {
		if leftovers {
			incomplete = append(incomplete, id)
			return
		}
		receipt := read
		receipt.ReceivedOn, receipt.DueOn = receivedOn.Format(time.DateOnly), dueOn.Format(time.DateOnly)
		receipt.Systems = pluck(steps[id], receiptSystem)
		if files.Count > 0 {
			receipt.FilesAwaitingPurge = files
		}
		failures = errors.Join(failures, json.Unmarshal(findings, &receipt.Findings))
		done, receipts = append(done, id), append(receipts, &receipt)
	})
	if err := errors.Join(err, failures); err != nil {
		return err
	}
	if err := s.fail(tx, workspace, causeLeftovers, incomplete...); err != nil || len(done) == 0 {
		return err
	}
	if err := s.storeReceipts(tx, done, receipts); err != nil {
		return err
	}
	return s.markCompleted(tx, workspace, now, done...)
}

func (s *Service) storeReceipts(tx *database.Tx, ids []int64, receipts []*Receipt) error {
	documents, err := s.signAll(receipts)
	if err != nil {
		return err
	}
	return execute(tx, pgx.NamedArgs{"ids": ids, "documents": documents},
		"INSERT INTO receipts (request_id, document) SELECT * FROM unnest(@ids::bigint[], @documents::text[])")
}

func (s *Service) markCompleted(tx *database.Tx, workspace *models.Workspace, at time.Time, ids ...int64) error {
	err := execute(tx, pgx.NamedArgs{"ids": ids, "now": at},
		"UPDATE requests SET status = 'completed', closed_at = @now, updated_at = @now, erased = NULL, cause = '' WHERE id = ANY(@ids)")
	if err != nil {
		return err
	}
	if err := s.systems.Notify(tx, workspace.ID, models.EventRequestCompleted, ids...); err != nil {
		return err
	}
	return s.audit(tx, models.SystemCaller(workspace), models.EventCompleted, "", ids...)
}
