package privacy

import (
	"context"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// MayApprove reports whether the caller can be the second person to a request.
func MayApprove(caller models.Caller, r *models.Request) bool {
	return r.AwaitsApproval && isApprover(caller) && !r.OpenedBy(caller.Actor)
}

func isApprover(caller models.Caller) bool {
	return caller.Actor.Kind == models.ActorOperator && caller.Role.AtLeast(models.RoleManager)
}

// Approve gives a second person's approval to those of the requests that wait for it, and returns how many that was.
// It passes over the caller's own and those of keys that they made, and is refused if that leaves none.
func (s *Service) Approve(ctx context.Context, caller models.Caller, ids ...int64) (int, error) {
	return s.approve(ctx, caller, "id = ANY(@ids)", pgx.NamedArgs{"ids": ids})
}

// ApproveTogether is Approve for the requests that were opened together with one.
func (s *Service) ApproveTogether(ctx context.Context, caller models.Caller, with int64) (int, error) {
	return s.approve(ctx, caller, openedWith, pgx.NamedArgs{"with": with})
}

func (s *Service) approve(ctx context.Context, caller models.Caller, chosen string, args pgx.NamedArgs) (approved int, err error) {
	if !isApprover(caller) {
		return 0, models.Errorf(models.KindForbidden, "Only a manager who is signed in to the console can approve an erasure.")
	}
	args["workspace"] = caller.Workspace.ID
	err = s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		var theirs []int64
		var r models.Request
		var anyOwn bool
		err := eachRow(tx, "SELECT id, author_kind, author_ref, "+keyMakerID+" FROM requests WHERE workspace_id = @workspace AND "+chosen+" AND "+awaitsApproval,
			args, []any{&r.ID, &r.Author.Kind, &r.Author.Ref, &r.KeyMakerID}, func() {
				if r.OpenedBy(caller.Actor) {
					anyOwn = true
				} else {
					theirs = append(theirs, r.ID)
				}
			})
		switch approved = len(theirs); {
		case err != nil:
			return err
		case approved == 0 && anyOwn:
			return models.Errorf(models.KindForbidden, "You opened this request, or made the API key that did, so someone else must approve it.")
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
