package connectors

import (
	"database/sql/driver"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

// StartSteps gives each request a step for each of the workspace's targets, and returns how many those are.
// The subjects' identifiers are kept sealed until their request's last step ends. A request that has steps is left alone.
func (s *Service) StartSteps(tx *database.Tx, workspace *models.Workspace, subjects []Subject) (stepsEach int, err error) {
	// The lock keeps a system from being removed before it can see these steps.
	var targets []models.System
	err = tx.Raw("SELECT id, kind FROM systems WHERE workspace_id = ? AND kind IN ? ORDER BY id FOR KEY SHARE",
		workspace.ID, models.StepKinds).Scan(&targets).Error
	if err != nil || len(targets) == 0 || len(subjects) == 0 {
		return len(targets), err
	}
	requestIDs, sealed := make([]int64, len(subjects)), make([][]byte, len(subjects))
	for i, subject := range subjects {
		requestIDs[i] = subject.RequestID
		if sealed[i], err = s.Keyring.SealJSON(subjectPurpose, subject.identifiers()); err != nil {
			return 0, err
		}
	}
	var all, automatic []int64
	for _, target := range targets {
		if all = append(all, target.ID); target.Kind != models.SystemManual {
			automatic = append(automatic, target.ID)
		}
	}
	err = tx.Pgx(func(conn *pgx.Conn) error {
		_, err := conn.Exec(tx.Context(), `WITH fresh AS (
				INSERT INTO step_subjects SELECT id, $1, sealed FROM unnest($2::bigint[], $3::bytea[]) given (id, sealed)
				WHERE NOT EXISTS (SELECT FROM request_steps WHERE request_id = given.id)
				ON CONFLICT DO NOTHING RETURNING request_id)
			INSERT INTO request_steps (workspace_id, request_id, system_id, system_name, kind, state, created_at, due_at)
			SELECT $1, request_id, id, name, kind, CASE kind WHEN 'manual' THEN 'waiting' ELSE 'pending' END,
				$5, CASE WHEN kind <> 'manual' THEN $5::timestamptz END
			FROM fresh, systems WHERE systems.id = ANY($4) ORDER BY request_id, id`,
			pgx.QueryExecModeCacheDescribe, workspace.ID, requestIDs, sealed, all, s.Now())
		return err
	})
	if err != nil {
		return 0, err
	}
	return len(targets), s.wake(tx, automatic...)
}

// Steps returns the steps of each of the requests that has any, read through db: a transaction or the pool.
func (s *Service) Steps(db *gorm.DB, workspaceID int64, requestIDs ...int64) (map[int64]models.Steps, error) {
	var steps []models.Step
	err := db.Where("request_id = ANY(?::bigint[]) AND workspace_id = ?", idArray(requestIDs), workspaceID).Order("id").Find(&steps).Error
	byRequest := map[int64]models.Steps{}
	for _, step := range steps {
		byRequest[step.RequestID] = append(byRequest[step.RequestID], step)
	}
	return byRequest, err
}

// changeSteps is the one way to end, fail or retry steps. It runs change with the requests locked,
// destroys the identifiers of those that have no open step left, and tells the listener.
func (s *Service) changeSteps(tx *database.Tx, workspaceID int64, requestIDs []int64, change func() error) error {
	if err := tx.EndIfAbandoned(); err != nil {
		return err
	}
	var open []int64
	err := tx.Raw("SELECT request_id FROM step_subjects WHERE request_id = ANY(?::bigint[]) AND workspace_id = ? ORDER BY request_id FOR UPDATE",
		idArray(requestIDs), workspaceID).Scan(&open).Error
	if err != nil {
		return err
	}
	if err := change(); err != nil || len(open) == 0 {
		return err
	}
	steps, err := s.Steps(tx.DB, workspaceID, open...)
	if err != nil {
		return err
	}
	if ended := slices.DeleteFunc(open, func(id int64) bool { return !steps[id].Ended() }); len(ended) > 0 {
		if err := tx.Exec("DELETE FROM step_subjects WHERE request_id = ANY(?::bigint[])", idArray(ended)).Error; err != nil {
			return err
		}
	}
	if s.stepsChanged == nil {
		return nil
	}
	return s.stepsChanged(tx, workspaceID, steps)
}

// idArray reaches PostgreSQL as one array, where GORM would spread a plain slice over a parameter for each id.
type idArray []int64

func (ids idArray) Value() (driver.Value, error) {
	text, err := pgtype.NewMap().Encode(pgtype.Int8ArrayOID, pgtype.TextFormatCode, append([]int64{}, ids...), nil)
	return string(text), err
}
