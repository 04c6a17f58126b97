package privacy

import (
	"context"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/models"
)

// start erases the people of those requests that may still start once the lock is ours.
func (s *Service) start(ctx context.Context, workspace *models.Workspace, ids []int64) error {
	if err := s.exports.Yield(ctx, workspace); err != nil {
		return err
	}
	return s.isolating(ctx, workspace, ids, func(tx *database.Tx, ids []int64) error {
		requests, err := s.loadDue(tx, ids)
		if err != nil {
			return err
		}
		if changed, err := s.matchAgain(tx, workspace, requests); err != nil {
			return err
		} else if changed {
			if requests, err = s.loadDue(tx, ids); err != nil {
				return err
			}
		}
		if len(requests) == 0 {
			return nil
		}
		erasures, err := s.newErasures(tx, workspace, requests)
		if err != nil {
			return err
		}
		subjects := pluck(erasures, func(e *erasure) connectors.Subject { return subjectOf(e.request, e.person) })
		if err := s.startSteps(tx, workspace, erasures, subjects); err != nil {
			return err
		}
		if err := s.erase(tx, workspace, erasures); err != nil {
			return err
		}
		return s.appendToLedger(tx, workspace, ledgerFile{Erased: pluck(erasures, (*erasure).ledgerEntry)})
	})
}

func (s *Service) loadDue(tx *database.Tx, ids []int64) ([]*models.Request, error) {
	var requests []*models.Request
	var r models.Request
	err := eachRow(tx, `SELECT id, reference, type, regulation, user_id, identifier, received_on, due_on, run_at, purge_now
		FROM requests WHERE id = ANY(@ids) AND status = 'scheduled' AND `+isDue+" ORDER BY id", pgx.NamedArgs{"ids": ids, "now": s.Now()},
		[]any{&r.ID, &r.Reference, &r.Type, &r.Regulation, &r.UserID, &r.Identifier, &r.ReceivedOn, &r.DueOn, &r.RunAt, &r.PurgeNow},
		func() { requests = append(requests, new(r)) })
	return requests, err
}
