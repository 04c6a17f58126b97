package privacy

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/models"
)

const causeLateMatch = "A user with this identifier was added after the request was opened. Check whether they are the person who asked."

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

// matchAgain looks for users who have arrived under an identifier that matched nobody. An id names its user for certain.
// An email may be a new account that the person wants, or someone else's by now, so that waits for an operator.
func (s *Service) matchAgain(tx *database.Tx, workspace *models.Workspace, requests []*models.Request) (changed bool, err error) {
	unmatched := slices.DeleteFunc(slices.Clone(requests), func(r *models.Request) bool { return r.UserID != 0 })
	if len(unmatched) == 0 {
		return false, nil
	}
	matches := pluck(unmatched, matchOf)
	if err := s.resolve(tx, workspace, matches); err != nil {
		return false, err
	}
	for i, m := range matches {
		if m.Outcome == Unmatched {
			continue
		}
		changed, err = true, errNotNamed
		if user := m.User(); user != nil && (user.ExternalID == m.Identifier || strings.EqualFold(user.Sub, m.Identifier)) {
			err = s.link(tx, models.SystemCaller(workspace), unmatched[i], user)
		}
		if models.IsKind(err, models.KindConflict) {
			err = s.fail(tx, workspace, causeLateMatch, unmatched[i].ID)
		}
		if err != nil {
			return false, err
		}
	}
	return changed, nil
}

func matchOf(r *models.Request) Match { return Match{Identifier: r.Identifier} }

var errNotNamed error = conflict("The request’s identifier does not name that user.")

// link gives an unmatched request its user. An approval given while it named nobody does not carry over.
func (s *Service) link(tx *database.Tx, caller models.Caller, r *models.Request, user *models.User) error {
	if r.Type == models.RequestErasure {
		open, err := selectIDs(tx, "SELECT id FROM requests WHERE user_id = @user AND "+isOpenErasure, pgx.NamedArgs{"user": user.ID})
		if err != nil {
			return err
		}
		if len(open) > 0 {
			return conflict("This user already has an open erasure, which will close this request too.").WithCode(CodeAlreadyOpen)
		}
	}
	r.UserID = user.ID
	if err := s.showRunAt(tx, caller.Workspace, r, r.RunAt); err != nil {
		return err
	}
	return s.update(tx, caller, event{kind: models.EventMatched},
		"user_id = @user, unmatched_key = '', approved = false, status = 'scheduled', cause = ''", pgx.NamedArgs{"user": user.ID}, r.ID)
}

// lateMatchesOf returns the users who have arrived under the identifier of a request that matched nobody and has not started.
func (s *Service) lateMatchesOf(ctx context.Context, workspace *models.Workspace, r *models.Request) (users []*models.User, err error) {
	err = s.DB.Snapshot(ctx, func(tx *database.Tx) error {
		users, err = s.lateMatches(tx, workspace, r)
		return err
	})
	return users, err
}

func (s *Service) lateMatches(tx *database.Tx, workspace *models.Workspace, r *models.Request) ([]*models.User, error) {
	if r.UserID != 0 || !r.Stoppable() {
		return nil, nil
	}
	matches := []Match{matchOf(r)}
	err := s.resolve(tx, workspace, matches)
	return matches[0].Users[:min(len(matches[0].Users), maxCandidates)], err
}

// ConfirmMatch says which of its LateMatches a request is about.
func (s *Service) ConfirmMatch(ctx context.Context, caller models.Caller, id int64, sub string) (*models.Request, error) {
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		users, err := s.lateMatches(tx, caller.Workspace, r)
		if err != nil {
			return err
		}
		chosen := slices.IndexFunc(users, func(u *models.User) bool { return u.Sub == sub })
		if chosen < 0 {
			return errNotNamed
		}
		return s.link(tx, caller, r, users[chosen])
	})
}
