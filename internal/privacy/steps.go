package privacy

import (
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/models"
)

const causeStepFailed = "The person is erased here, but a connected system failed. Retry or skip its step."

// stepsState sums up a request's steps in connected systems, so that the sweep need not read them.
type stepsState string

const (
	stepsEnded  stepsState = ""
	stepsOpen   stepsState = "open"
	stepsFailed stepsState = "failed"
)

func stateOf(steps models.Steps) stepsState {
	switch {
	case steps.Failed():
		return stepsFailed
	case steps.Ended():
		return stepsEnded
	default:
		return stepsOpen
	}
}

func subjectOf(r *models.Request, person *models.User) connectors.Subject {
	if person.ID == 0 {
		return connectors.Subject{RequestID: r.ID, Unmatched: r.Identifier}
	}
	return connectors.Subject{RequestID: r.ID, Sub: person.Sub, ExternalID: person.ExternalID, Email: person.Email}
}

func (s *Service) startSteps(tx *database.Tx, workspace *models.Workspace, erasures []*erasure, subjects []connectors.Subject) error {
	stepsEach, err := s.systems.StartSteps(tx, workspace, subjects)
	if stepsEach > 0 {
		for _, e := range erasures {
			e.steps = stepsOpen
		}
	}
	return err
}

// followSteps runs in the transaction that changed the steps, which may not take the write lock. A worker draws the conclusions.
func (s *Service) followSteps(tx *database.Tx, workspaceID int64, steps map[int64]models.Steps) error {
	ids := slices.Sorted(maps.Keys(steps))
	states := pluck(ids, func(id int64) stepsState { return stateOf(steps[id]) })
	moved, err := selectIDs(tx, `UPDATE requests SET steps = given.steps, updated_at = @now,
			status = CASE cause WHEN @cause THEN 'running' ELSE status END, cause = CASE cause WHEN @cause THEN '' ELSE cause END
		FROM unnest(@ids::bigint[], @states::text[]) given (id, steps) WHERE requests.id = given.id AND requests.steps <> given.steps RETURNING given.id`,
		pgx.NamedArgs{"ids": ids, "states": states, "cause": causeStepFailed, "now": s.Now()})
	if err != nil || len(moved) == 0 {
		return err
	}
	return s.Jobs.Enqueue(tx, erasureJob{workspaceID})
}

// passSteps returns those of the settled erasures whose steps have all ended. The others wait, or fail with their step.
func (s *Service) passSteps(tx *database.Tx, workspace *models.Workspace, ids []int64) (ended []int64, err error) {
	byState := map[stepsState][]int64{}
	var id int64
	var state stepsState
	// Only rows with steps can change under us, so only they are locked.
	err = eachRow(tx, `WITH stepped AS (UPDATE requests SET settled = true, cause = '', attempts = 0
			WHERE id = ANY(@ids) AND status = 'running' AND steps <> '' RETURNING id, steps)
		SELECT id, steps FROM stepped UNION ALL SELECT id, steps FROM requests WHERE id = ANY(@ids) AND steps = ''`,
		pgx.NamedArgs{"ids": ids}, []any{&id, &state}, func() { byState[state] = append(byState[state], id) })
	if err != nil {
		return nil, err
	}
	return byState[stepsEnded], s.fail(tx, workspace, causeStepFailed, byState[stepsFailed]...)
}

func receiptSystem(step models.Step) ReceiptSystem {
	notRun := slices.ContainsFunc(step.Results, func(result models.StatementResult) bool { return result.NotRun != "" })
	return ReceiptSystem{
		Name: step.SystemName, Kind: step.Kind, State: step.State, InFull: step.State == models.StepDone && !notRun,
		Summary: step.Summary(), Ended: ReceiptAct{step.EndedBy.Kind, step.EndedBy.Ref, *step.EndedAt},
	}
}
