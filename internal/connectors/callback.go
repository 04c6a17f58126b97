package connectors

import (
	"bytes"
	"context"
	"crypto/hmac"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"

	"userdesk/internal/database"
	"userdesk/models"
)

// CallbackPath is where, below the base URL, a system calls back. The step's token follows it.
const CallbackPath = "/callbacks"

func (s *Service) callbackToken(step *models.Step) string {
	id := strconv.FormatInt(step.ID, 10)
	return id + "." + base64.RawURLEncoding.EncodeToString(s.Keyring.Hash("step callback", id, step.MessageID))
}

// CallBack takes a system's word on a webhook step, and returns the step's state. An empty body means done.
// It may come before the 202 that announced it, after the step has failed, or twice: a step that has ended stays as it is.
func (s *Service) CallBack(ctx context.Context, token string, body []byte) (models.StepState, error) {
	step, err := s.stepOfToken(ctx, token)
	if err != nil {
		return "", err
	}
	reported, err := reportedState(body)
	if err != nil {
		return "", err
	}
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		return s.changeSteps(tx, step.WorkspaceID, []int64{step.RequestID}, func() error {
			if reported == models.StepDone {
				err = s.end(tx.Where("id = ?", step.ID), models.StepDone, "", models.Actor{Kind: models.ActorSystem})
			} else {
				err = tx.Exec("UPDATE request_steps SET state = 'failed', due_at = NULL, cause = ? WHERE id = ? AND ended_at IS NULL",
					"The system called back to say that it failed.", step.ID).Error
			}
			if err != nil {
				return err
			}
			return tx.Take(step).Error
		})
	})
	return step.State, err
}

func (s *Service) stepOfToken(ctx context.Context, token string) (*models.Step, error) {
	number, _, _ := strings.Cut(token, ".")
	id, err := strconv.ParseInt(number, 10, 64)
	if err != nil {
		return nil, models.NotFound("callback")
	}
	var step models.Step
	if err := s.DB.Gorm(ctx).Take(&step, "id = ? AND kind = ?", id, models.SystemWebhook).Error; err != nil {
		return nil, database.OrNotFound(err, "callback")
	}
	if !hmac.Equal([]byte(token), []byte(s.callbackToken(&step))) {
		return nil, models.NotFound("callback")
	}
	return &step, nil
}

func reportedState(body []byte) (models.StepState, error) {
	report := struct {
		Status models.StepState `json:"status"`
	}{models.StepDone}
	// An unknown key is refused, so that {"error": "..."} is never taken for done.
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&report)
	if (err != nil && !errors.Is(err, io.EOF)) || (report.Status != models.StepDone && report.Status != models.StepFailed) {
		return "", models.Invalid("status", `The body must be empty, {"status":"done"} or {"status":"failed"}.`)
	}
	return report.Status, nil
}
