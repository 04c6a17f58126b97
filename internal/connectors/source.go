package connectors

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/riverqueue/river"

	"userdesk/internal/database"
	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/jobs"
	"userdesk/models"
)

var markColumns = []string{"read_from", "newest_change", "newest_seen_at"}

// sourceJob runs a source if its run is due. By is whom the import shows as its author.
type sourceJob struct {
	SystemID int64        `json:"system_id"`
	By       models.Actor `json:"by"`
}

func (sourceJob) Kind() string { return "system_source" }

func (sourceJob) InsertOpts() river.InsertOpts {
	// The sweep makes a new job for a run that is still due.
	return river.InsertOpts{Queue: jobs.QueueImport, MaxAttempts: 1}
}

func (j sourceJob) lease() string { return fmt.Sprintf("source %d", j.SystemID) }

// StartRun has a worker run a source now, unless a run is already due. With everything, it reads unchanged rows too.
func (s *Service) StartRun(ctx context.Context, caller models.Caller, id int64, everything bool) error {
	system, err := s.Get(ctx, caller.Workspace, id)
	if err != nil {
		return err
	}
	if system.Kind != models.SystemSource {
		return models.NotFound("source")
	}
	if system.RunDue(s.Now()) && (!everything || system.Mark.ReadFrom == nil) {
		return nil
	}
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		columns := []string{"next_run_at", "updated_at"}
		if everything {
			columns = append(columns, markColumns...)
		}
		if err := tx.Where("id = ?", id).Select(columns).Updates(&models.System{NextRunAt: new(s.Now())}).Error; err != nil {
			return err
		}
		if err := s.Audit.Record(tx.DB, caller, systemEvent("system.started", system)); err != nil {
			return err
		}
		return s.Jobs.Enqueue(tx, sourceJob{id, caller.Actor})
	})
}

func (s *Service) wakeDueSources(ctx context.Context) error {
	var due []int64
	if err := s.DB.Gorm(ctx).Model(&models.System{}).Where("next_run_at <= ?", s.Now()).Pluck("id", &due).Error; err != nil {
		return err
	}
	for _, id := range due {
		job := sourceJob{id, models.Actor{Kind: models.ActorSystem}}
		if err := s.Jobs.Revive(ctx, job.lease(), job); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) runSource(ctx context.Context, job *river.Job[sourceJob]) error {
	return s.Jobs.WithLease(ctx, job.Args.lease(), func(ctx context.Context, _ *jobs.Lease) error {
		var due []*models.System
		if err := s.DB.Gorm(ctx).Find(&due, "id = ? AND next_run_at <= ?", job.Args.SystemID, s.Now()).Error; err != nil || len(due) == 0 {
			return err
		}
		system := due[0]
		mark, err := s.importSource(ctx, system, job.Args.By)
		if err != nil {
			return err
		}
		after := models.System{Mark: mark}
		if every := system.Definition.EveryMinutes; every > 0 {
			after.NextRunAt = new(s.Now().Add(time.Duration(every) * time.Minute))
		}
		// After an edit during the run this changes nothing, so the run stays due and is made again as edited.
		return s.DB.Gorm(ctx).Where("id = ? AND updated_at = ?", system.ID, system.UpdatedAt).
			Select(append([]string{"next_run_at"}, markColumns...)).UpdateColumns(&after).Error
	})
}

// importSource makes one run, and returns the source's mark, which has moved only if every row was read.
// A run that fails tells why on its import. Only one that could not be made, or was interrupted, is an error.
func (s *Service) importSource(ctx context.Context, system *models.System, by models.Actor) (models.SourceMark, error) {
	workspace, err := s.Workspace(ctx, system.WorkspaceID)
	if err != nil {
		return system.Mark, err
	}
	to, err := s.credentialsOf(system)
	if err != nil {
		return system.Mark, err
	}
	r, started := &reading{source: system.Definition, from: system.Mark.ReadFrom}, s.Now()
	defer r.close(ctx)
	run, err := s.imports.RunFeed(ctx, models.Caller{Workspace: workspace, Actor: by, Role: models.RoleAdmin}, importer.Feed{
		SystemID: system.ID, Name: system.Name, Options: importer.Options{Mapping: system.Definition.Mapping},
		Open: func(ctx context.Context) ([]string, iter.Seq2[[]mapping.Cell, error], error) {
			if err := r.open(ctx, to); err != nil {
				return nil, nil, shownOnImport(err)
			}
			return r.columns, func(yield func([]mapping.Cell, error) bool) {
				for cells, err := range r.rows(ctx, 0) {
					if !yield(cells, shownOnImport(err)) {
						return
					}
				}
			}, nil
		},
	})
	switch {
	case run == nil || ctx.Err() != nil:
		return system.Mark, errors.Join(err, ctx.Err())
	case run.Status != models.ImportCompleted:
		return system.Mark, nil
	default:
		return r.markAfter(system.Mark, started), nil
	}
}

func shownOnImport(err error) error {
	if failure, ok := errors.AsType[*callError](err); ok {
		return models.Errorf(models.KindUnavailable, "%s", failure.cause)
	}
	return err
}
