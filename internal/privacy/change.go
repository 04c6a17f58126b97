package privacy

import (
	"cmp"
	"context"
	"slices"
	"strconv"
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
	if err := cmp.Or(RefusalGrounds.check("ground", ground), checkTyped("note", "The note", note, MaxNoteLength)); err != nil {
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

// showRunAt keeps the user's delete_at in step with their erasure.
func (s *Service) showRunAt(tx *database.Tx, workspace *models.Workspace, r *models.Request, at time.Time) error {
	if r.Type != models.RequestErasure {
		return nil
	}
	return s.users.SetDeleteAt(tx, workspace, []int64{r.UserID}, at)
}

// MayApprove reports whether the caller can be the second person to a request.
func MayApprove(caller models.Caller, r *models.Request) bool {
	return r.AwaitsApproval && isApprover(caller) && r.Author != caller.Actor
}

func isApprover(caller models.Caller) bool {
	return caller.Actor.Kind == models.ActorOperator && caller.Role.AtLeast(models.RoleManager)
}

// Approve gives a second person's approval to those of the requests that wait for it, and returns how many that was.
// It passes over the caller's own, and is refused if that leaves none.
func (s *Service) Approve(ctx context.Context, caller models.Caller, ids ...int64) (approved int, err error) {
	if !isApprover(caller) {
		return 0, models.Errorf(models.KindForbidden, "Only a manager who is signed in to the console can approve an erasure.")
	}
	err = s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		var theirs []int64
		var id int64
		var own, anyOwn bool
		err := eachRow(tx, "SELECT id, (author_kind, author_ref) = (@kind, @ref) FROM requests WHERE id = ANY(@ids) AND workspace_id = @workspace AND "+awaitsApproval,
			pgx.NamedArgs{"ids": ids, "workspace": caller.Workspace.ID, "kind": caller.Actor.Kind, "ref": caller.Actor.Ref}, []any{&id, &own}, func() {
				if anyOwn = anyOwn || own; !own {
					theirs = append(theirs, id)
				}
			})
		switch approved = len(theirs); {
		case err != nil:
			return err
		case approved == 0 && anyOwn:
			return models.Errorf(models.KindForbidden, "You opened this request, so someone else must approve it.")
		case approved == 0:
			return conflict("Nothing here is waiting for approval.")
		}
		if err := s.update(tx, caller, event{kind: models.EventApproved}, "approved = true", nil, theirs...); err != nil {
			return err
		}
		return s.Jobs.Enqueue(tx, erasureJob{caller.Workspace.ID})
	})
	return approved, err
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
	if err := checkTyped("reason", "The reason", reason, MaxNoteLength); err != nil {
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

// Owners lists the members who can own a request: agents and above.
func (s *Service) Owners(ctx context.Context, workspace *models.Workspace) (owners []models.Actor, err error) {
	err = s.DB.Gorm(ctx).Raw(`SELECT 'operator' AS kind, id AS ref FROM memberships JOIN operators ON id = operator_id
		WHERE workspace_id = ? AND role <> ? ORDER BY lower(coalesce(nullif(name, ''), email))`, workspace.ID, models.RoleViewer).Scan(&owners).Error
	return owners, err
}

// Assign makes one of Owners the request's owner, or nobody if operatorID is 0.
func (s *Service) Assign(ctx context.Context, caller models.Caller, id, operatorID int64) (*models.Request, error) {
	owners, err := s.Owners(ctx, caller.Workspace)
	if err != nil {
		return nil, err
	}
	if operatorID != 0 && !slices.Contains(owners, models.Actor{Kind: models.ActorOperator, Ref: operatorID}) {
		return nil, models.Invalid("owner", "Choose an agent, manager or admin of this workspace.")
	}
	return s.change(ctx, caller, id, func(tx *database.Tx, r *models.Request) error {
		if r.OwnerID == operatorID {
			return nil
		}
		return s.update(tx, caller, event{kind: models.EventAssigned, detail: strconv.FormatInt(operatorID, 10)},
			"owner_id = @owner", pgx.NamedArgs{"owner": operatorID}, r.ID)
	})
}
