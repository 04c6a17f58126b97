package privacy

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// CodeStarted is the code of the conflict when a request can no longer be stopped.
const CodeStarted = "started"

// change lends apply a request under the write lock, which a starting erasure takes too: so only one of them can win.
func (s *Service) change(ctx context.Context, caller models.Caller, id int64, apply func(*database.Tx, *models.Request) error) (request *models.Request, err error) {
	err = s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		if request, err = loadRequest(tx.DB, caller.Workspace, id); err != nil {
			return err
		}
		if err := apply(tx, request); err != nil {
			return err
		}
		if request, err = loadRequest(tx.DB, caller.Workspace, id); err != nil {
			return err
		}
		return s.wake(tx, request)
	})
	return request, err
}

func conflict(format string, args ...any) *models.Error {
	return models.Errorf(models.KindConflict, format, args...)
}

// Cancel withdraws a request that has not started. Otherwise its conflict has the code CodeStarted.
func (s *Service) Cancel(ctx context.Context, caller models.Caller, id int64) (*models.Request, error) {
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		return s.stop(tx, caller, r, models.RequestCancelled, event{kind: models.EventCancelled})
	})
}

// Refuse closes a request that has not started, on one of RefusalGrounds.
func (s *Service) Refuse(ctx context.Context, caller models.Caller, id int64, ground, note string) (*models.Request, error) {
	if err := cmp.Or(RefusalGrounds.check("ground", ground), models.CheckTyped("note", "The note", note, maxNoteLength)); err != nil {
		return nil, err
	}
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		return s.stop(tx, caller, r, models.RequestRefused, event{models.EventRefused, ground, note})
	})
}

func (s *Service) stop(tx *database.Tx, caller models.Caller, r *models.Request, status models.RequestStatus, e event) error {
	switch {
	case !r.Open():
		return conflict("The request is already %s.", r.Status).WithCode(CodeStarted)
	case !r.Stoppable():
		return conflict("The request has started, and can no longer be %s.", status).WithCode(CodeStarted)
	}
	if err := s.showRunAt(tx, caller.Workspace, r, time.Time{}); err != nil {
		return err
	}
	return s.update(tx, caller, e, "status = @status, closed_at = @now, ground = @ground, cause = ''",
		pgx.NamedArgs{"status": status, "ground": e.detail}, r.ID)
}

// CancelTogether cancels what has not started of the requests that were opened together with one, and returns how many that was.
func (s *Service) CancelTogether(ctx context.Context, caller models.Caller, with int64) (cancelled int, err error) {
	err = s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		var ids, userIDs []int64
		var id, userID int64
		err := eachRow(tx, "SELECT id, CASE type WHEN 'erasure' THEN user_id ELSE 0 END FROM requests WHERE workspace_id = @workspace AND "+
			"closed_at IS NULL AND status <> 'running' AND erased_at IS NULL AND "+openedWith, pgx.NamedArgs{"workspace": caller.Workspace.ID, "with": with},
			[]any{&id, &userID}, func() { ids, userIDs = append(ids, id), append(userIDs, userID) })
		if err != nil {
			return err
		}
		if cancelled = len(ids); cancelled == 0 {
			return conflict("None of these requests can still be cancelled.").WithCode(CodeStarted)
		}
		if err := s.users.SetDeleteAt(tx, caller.Workspace, userIDs, time.Time{}); err != nil {
			return err
		}
		return s.update(tx, caller, event{kind: models.EventCancelled}, "status = 'cancelled', closed_at = @now, cause = ''", nil, ids...)
	})
	return cancelled, err
}

// showRunAt keeps the user's delete_at in step with their erasure.
func (s *Service) showRunAt(tx *database.Tx, workspace *models.Workspace, r *models.Request, at time.Time) error {
	if r.Type != models.RequestErasure {
		return nil
	}
	return s.users.SetDeleteAt(tx, workspace, []int64{r.UserID}, at)
}

// Hasten starts a scheduled request now. Approval and holds still bind.
func (s *Service) Hasten(ctx context.Context, caller models.Caller, id int64) (*models.Request, error) {
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		switch {
		case r.Status != models.RequestScheduled:
			return conflict("The request is already %s.", r.Status)
		case r.Type == models.RequestErasure && !mayHasten(caller):
			return errNeedsManager
		case r.PurgeNow:
			return nil
		}
		if err := s.showRunAt(tx, caller.Workspace, r, s.Now()); err != nil {
			return err
		}
		return s.update(tx, caller, event{kind: models.EventHastened}, "run_at = least(run_at, @now), purge_now = (type = 'erasure')", nil, r.ID)
	})
}

// Extend makes the one extension that the law allows. The start of a scheduled erasure stays as it is.
func (s *Service) Extend(ctx context.Context, caller models.Caller, id int64, reason string) (*models.Request, error) {
	if strings.TrimSpace(reason) == "" {
		return nil, models.Invalid("reason", "Say why more time is needed. The person must be told the reason.")
	}
	if err := models.CheckTyped("reason", "The reason", reason, maxNoteLength); err != nil {
		return nil, err
	}
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		switch {
		case !r.Open():
			return conflict("The request is already %s.", r.Status)
		case r.Extended:
			return conflict("The request was already extended, and can be only once.")
		case !r.Extendable(s.Now()):
			return conflict("The first period ended on %s, so the request can no longer be extended.", r.DueOn.Format(time.DateOnly))
		}
		dueOn := DueOn(r.Regulation, r.ReceivedOn, true)
		if !r.ForgottenAt.IsZero() {
			reason = "" // Nothing would blank it later.
		}
		return s.update(tx, caller, event{models.EventExtended, dueOn.Format(time.DateOnly), reason},
			"extended = true, due_on = @due", pgx.NamedArgs{"due": dueOn}, r.ID)
	})
}
