package privacy

import (
	"context"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// Suppressed says when, and under which request, someone on the suppression list was erased.
type Suppressed struct {
	RequestID int64
	Reference string
	ErasedAt  time.Time
}

// LookUp returns the erasures that keep an email or id on the suppression list, newest first, and audits the look.
func (s *Service) LookUp(ctx context.Context, caller models.Caller, identifier string) (found []Suppressed, err error) {
	if _, err := newMatches([]string{identifier}, false); err != nil {
		return nil, err
	}
	hashes := s.users.SuppressionHashes(caller.Workspace, everyReading(strings.TrimSpace(identifier)))
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		var row Suppressed
		err := eachRow(tx, `SELECT DISTINCT request_id, reference, s.erased_at FROM suppressions s JOIN requests ON id = request_id
			WHERE s.workspace_id = @workspace AND hash = ANY(@hashes) ORDER BY 3 DESC`, pgx.NamedArgs{"workspace": caller.Workspace.ID, "hashes": hashes},
			[]any{&row.RequestID, &row.Reference, &row.ErasedAt}, func() { found = append(found, row) })
		if err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, caller, audit.Event{
			Action: "suppression.searched", Subject: models.SubjectWorkspace, SubjectID: caller.Workspace.ID, Count: int64(len(found)),
		})
	})
	return found, err
}

// Lift takes off the suppression list each person whom any of the identifiers names, with all their other
// identifiers, so that they can be written again. It returns how many erasures that lifted, which may be none.
func (s *Service) Lift(ctx context.Context, caller models.Caller, ids directory.Identifiers) (int, error) {
	return s.lift(ctx, caller, "SELECT request_id FROM suppressions WHERE workspace_id = @workspace AND hash = ANY(@hashes)",
		pgx.NamedArgs{"hashes": s.users.SuppressionHashes(caller.Workspace, ids)})
}

// LiftRequests is Lift for the erasures that LookUp found.
func (s *Service) LiftRequests(ctx context.Context, caller models.Caller, ids []int64) (int, error) {
	return s.lift(ctx, caller, "SELECT unnest(@ids::bigint[])", pgx.NamedArgs{"ids": ids})
}

func (s *Service) lift(ctx context.Context, caller models.Caller, requestIDs string, args pgx.NamedArgs) (int, error) {
	var references []string
	err := s.locked(ctx, caller.Workspace, func(tx *database.Tx) (err error) {
		if references, err = s.endSuppression(tx, caller, requestIDs, args); err != nil || len(references) == 0 {
			return err
		}
		return s.appendToLedger(tx, caller.Workspace, ledgerFile{Lifted: references})
	})
	if err != nil || len(references) == 0 {
		return 0, err
	}
	// The lifting stands either way, and the sweep tries storage again.
	if err := s.storeLedger(ctx); err != nil {
		s.Log.WarnContext(ctx, "the ledger is not stored yet", "cause", database.SafeCause(err))
	}
	return len(references), nil
}

// endSuppression lifts the requests that the query requestIDs selects, and returns the references of those that were on the list.
func (s *Service) endSuppression(tx *database.Tx, caller models.Caller, requestIDs string, args pgx.NamedArgs) (references []string, err error) {
	var ids []int64
	var id int64
	var reference string
	args["workspace"] = caller.Workspace.ID
	err = eachRow(tx, `WITH lifted AS (DELETE FROM suppressions WHERE workspace_id = @workspace AND request_id IN (`+requestIDs+`) RETURNING request_id)
		SELECT id, reference FROM requests WHERE id IN (SELECT request_id FROM lifted)`, args, []any{&id, &reference}, func() {
		ids, references = append(ids, id), append(references, reference)
	})
	if err != nil {
		return nil, err
	}
	return references, s.record(tx, caller, event{kind: models.EventLifted}, ids...)
}
