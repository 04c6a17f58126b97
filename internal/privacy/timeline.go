package privacy

import (
	"context"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

// event is a line for the timeline. Its detail also goes into the audit log; its note, which was typed, does not.
type event struct {
	kind   models.RequestEventKind
	detail string
	note   string
}

// update changes requests by the assignments in set, which may use @now, and records why.
func (s *Service) update(tx *database.Tx, caller models.Caller, e event, set string, values pgx.NamedArgs, ids ...int64) error {
	if len(ids) == 0 {
		return nil
	}
	args := pgx.NamedArgs{"ids": ids, "now": s.Now()}
	maps.Copy(args, values)
	if err := execute(tx, args, "UPDATE requests SET updated_at = @now, "+set+" WHERE id = ANY(@ids)"); err != nil {
		return err
	}
	return s.record(tx, caller, e, ids...)
}

// record adds an event to the requests' timelines and to the audit log.
func (s *Service) record(tx *database.Tx, caller models.Caller, e event, ids ...int64) error {
	if len(ids) == 0 {
		return nil
	}
	err := execute(tx, pgx.NamedArgs{
		"workspace": caller.Workspace.ID, "ids": ids, "now": s.Now(), "actor": caller.Actor.Kind, "ref": caller.Actor.Ref,
		"kind": e.kind, "detail": e.detail, "note": e.note,
	}, `INSERT INTO request_events (workspace_id, request_id, at, actor_kind, actor_ref, kind, detail, note)
		SELECT @workspace, unnest(@ids::bigint[]), @now, @actor, @ref, @kind, @detail, @note`)
	if err != nil {
		return err
	}
	return s.audit(tx, caller, e.kind, e.detail, ids...)
}

func (s *Service) audit(tx *database.Tx, caller models.Caller, kind models.RequestEventKind, detail string, ids ...int64) error {
	return s.Audit.Record(tx.DB, caller, pluck(ids, func(id int64) audit.Event {
		return audit.Event{Action: "request." + string(kind), Subject: models.SubjectRequest, SubjectID: id, Detail: detail}
	})...)
}

// timeline returns all that happened to a request, oldest first.
func (s *Service) timeline(ctx context.Context, r *models.Request) ([]models.RequestEvent, error) {
	var stored []models.RequestEvent
	if err := s.DB.Gorm(ctx).Order("id").Find(&stored, "request_id = ? AND workspace_id = ?", r.ID, r.WorkspaceID).Error; err != nil {
		return nil, err
	}
	events := append([]models.RequestEvent{{At: r.CreatedAt, Actor: r.Author, Kind: models.EventOpened}}, stored...)
	system := models.Actor{Kind: models.ActorSystem}
	if !r.ErasedAt.IsZero() {
		events = append(events, models.RequestEvent{At: r.ErasedAt, Actor: system, Kind: models.EventErased})
	}
	if r.Status == models.RequestCompleted {
		events = append(events, models.RequestEvent{At: r.ClosedAt, Actor: system, Kind: models.EventCompleted})
	}
	slices.SortStableFunc(events, func(a, b models.RequestEvent) int { return a.At.Compare(b.At) })
	return events, nil
}
