package privacy

import (
	"context"
	"slices"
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

// lifting is what comes off the suppression list: whole erasures, and emails alone.
type lifting struct {
	requestIDs  []int64
	emailHashes [][]byte
}

// Lift lets the people with these identifiers be written again. An erasure that an id names is lifted with all its identifiers.
// So is the only one that an email fits, if no id names any. Other erasures lose just the email, as they may be someone else's.
// It returns how many erasures it lifted whole, which may be none.
func (s *Service) Lift(ctx context.Context, caller models.Caller, ids directory.Identifiers) (int, error) {
	var idHashes [][]byte
	for _, sub := range ids.Subs {
		idHashes = append(idHashes, s.users.SuppressionHashes(caller.Workspace, directory.Identifiers{Subs: []string{sub}})...)
	}
	emailHashes := s.users.SuppressionHashes(caller.Workspace, directory.Identifiers{Emails: ids.Emails})
	for _, id := range ids.ExternalIDs {
		// Any hash after the first reads the id as an email.
		if hashes := s.users.SuppressionHashes(caller.Workspace, directory.Identifiers{ExternalIDs: []string{id}}); len(hashes) > 0 {
			idHashes, emailHashes = append(idHashes, hashes[0]), append(emailHashes, hashes[1:]...)
		}
	}
	return s.lift(ctx, caller, func(tx *database.Tx) (lifting, error) {
		const listed = " FROM suppressions WHERE workspace_id = @workspace AND hash = ANY(@hashes)"
		args := pgx.NamedArgs{"workspace": caller.Workspace.ID, "hashes": idHashes}
		whole, err := selectIDs(tx, "SELECT request_id"+listed, args)
		if args["hashes"] = emailHashes; err == nil && len(whole) == 0 {
			whole, err = selectIDs(tx, "SELECT min(request_id)"+listed+" GROUP BY hash HAVING count(*) = 1", args)
		}
		return lifting{whole, emailHashes}, err
	})
}

// LiftRequests lifts whole the erasures that LookUp found.
func (s *Service) LiftRequests(ctx context.Context, caller models.Caller, ids []int64) (int, error) {
	return s.lift(ctx, caller, func(*database.Tx) (lifting, error) { return lifting{requestIDs: ids}, nil })
}

func (s *Service) lift(ctx context.Context, caller models.Caller, choose func(*database.Tx) (lifting, error)) (int, error) {
	var file ledgerFile
	changed := func() bool { return len(file.Lifted)+len(file.Freed) > 0 }
	err := s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		chosen, err := choose(tx)
		if err != nil {
			return err
		}
		if file, err = s.endSuppression(tx, caller, chosen); err != nil || !changed() {
			return err
		}
		return s.appendToLedger(tx, caller.Workspace, file)
	})
	if err != nil || !changed() {
		return 0, err
	}
	// The lifting stands either way, and the sweep tries storage again.
	if err := s.storeLedger(ctx); err != nil {
		s.Log.WarnContext(ctx, "the ledger is not stored yet", "cause", database.SafeCause(err))
	}
	return len(file.Lifted), nil
}

// endSuppression carries out a lifting, and returns what of it was on the list, as the ledger records that.
func (s *Service) endSuppression(tx *database.Tx, caller models.Caller, chosen lifting) (file ledgerFile, err error) {
	var whole, inPart []int64
	var id int64
	var reference string
	args := pgx.NamedArgs{"workspace": caller.Workspace.ID, "ids": chosen.requestIDs, "hashes": chosen.emailHashes}
	err = eachRow(tx, `WITH lifted AS (DELETE FROM suppressions WHERE workspace_id = @workspace AND request_id = ANY(@ids) RETURNING request_id)
		SELECT id, reference FROM requests WHERE id IN (SELECT request_id FROM lifted)`, args, []any{&id, &reference}, func() {
		whole, file.Lifted = append(whole, id), append(file.Lifted, reference)
	})
	if err != nil {
		return file, err
	}
	var hash []byte
	var owners []int64
	err = eachRow(tx, `WITH freed AS (DELETE FROM suppressions WHERE workspace_id = @workspace AND hash = ANY(@hashes) RETURNING hash, request_id)
		SELECT hash, array_agg(request_id) FROM freed GROUP BY hash`, args, []any{&hash, &owners}, func() {
		inPart, file.Freed = append(inPart, owners...), append(file.Freed, slices.Clone(hash))
	})
	if err != nil {
		return file, err
	}
	if err := s.record(tx, caller, event{kind: models.EventLifted}, whole...); err != nil {
		return file, err
	}
	slices.Sort(inPart)
	return file, s.record(tx, caller, event{kind: models.EventLifted, detail: "email only"}, slices.Compact(inPart)...)
}
