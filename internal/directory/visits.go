package directory

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// AddVisits stores visits of the user whose sub or external id is id. One with a known id replaces the old.
// Errors name the visit at fault, as in "/0/end".
func (s *Service) AddVisits(ctx context.Context, caller models.Caller, id string, visits []models.Visit) error {
	if len(visits) == 0 || len(visits) > MaxBatch {
		return models.Invalid("", "Send 1 to %d visits at a time.", MaxBatch)
	}
	for i, visit := range visits {
		if err := checkVisit(fmt.Sprintf("/%d", i), visit); err != nil {
			return err
		}
	}
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		user, err := s.lockUnrestricted(tx, caller.Workspace, id)
		if err != nil {
			return err
		}
		latest := map[string]models.Visit{}
		for _, visit := range visits {
			visit.WorkspaceID, visit.UserID = caller.Workspace.ID, user.ID
			latest[visit.ID] = visit
		}
		if err := tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(slices.Collect(maps.Values(latest))).Error; err != nil {
			return err
		}
		return s.record(tx.DB, caller, "activity.added", user.ID, "")
	})
}

func checkVisit(at string, visit models.Visit) error {
	switch {
	case visit.ID == "" || models.CheckText("", visit.ID, fields.MaxIDLength) != nil:
		return models.Invalid(at+"/id", "A visit needs an id of 1 to %d characters.", fields.MaxIDLength)
	case visit.StartedAt.IsZero():
		return models.Invalid(at+"/start", "A visit needs a start.")
	case visit.EndedAt.Before(visit.StartedAt):
		return models.Invalid(at+"/end", "A visit needs an end that is not before its start.")
	case visit.EventCount < 0:
		return models.Invalid(at+"/event_count", "A visit's event count cannot be negative.")
	}
	return nil
}

// VisitQuery picks some of a user's visits. The zero value is all of them, newest first.
type VisitQuery struct {
	// From and Until bound the start, and are both included.
	From, Until time.Time
	OldestFirst bool
	Offset      int
	// Limit is 0 for no limit.
	Limit int
}

// Visits returns the picked visits, and how many there are before offset and limit.
func (s *Service) Visits(ctx context.Context, workspace *models.Workspace, user *models.User, q VisitQuery) (visits []models.Visit, total int64, err error) {
	picked := ownedBy(s.DB.Gorm(ctx), workspace, user).Model(&models.Visit{})
	if !q.From.IsZero() {
		picked = picked.Where("started_at >= ?", storableBound(q.From))
	}
	if !q.Until.IsZero() {
		picked = picked.Where("started_at <= ?", storableBound(q.Until))
	}
	picked = picked.Session(&gorm.Session{})
	if err := picked.Count(&total).Error; err != nil {
		return nil, 0, err
	}
	if q.Limit > 0 {
		picked = picked.Limit(q.Limit)
	}
	order := "started_at DESC, id DESC"
	if q.OldestFirst {
		order = "started_at, id"
	}
	err = picked.Order(order).Offset(q.Offset).Find(&visits).Error
	return visits, total, err
}
