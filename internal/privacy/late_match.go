package privacy

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

const causeLateMatch = "A user with this identifier was added after the request was opened. Check whether they are the person who asked."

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
