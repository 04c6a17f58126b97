package models

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// StepState is how far one system has come with one erasure.
type StepState string

// The states of a step. Only done and skipped are final.
const (
	// StepPending waits for a worker: for its first attempt, or for the pause after a failed one.
	StepPending StepState = "pending"
	StepRunning StepState = "running"
	// StepWaiting waits for a webhook's callback, or for an operator to tick a task off.
	StepWaiting StepState = "waiting"
	StepFailed  StepState = "failed"
	StepDone    StepState = "done"
	StepSkipped StepState = "skipped"
)

// SkipReason is why a step was skipped. Reasons are fixed, as free text could name the person and outlive the erasure.
type SkipReason string

// The reasons for skipping a step.
const (
	SkipNoData        SkipReason = "no_data"
	SkipErasedByHand  SkipReason = "erased_otherwise"
	SkipLegalGround   SkipReason = "legal_ground"
	SkipNotInUse      SkipReason = "not_in_use"
	SkipFollowedUp    SkipReason = "followed_up"
	SkipSystemRemoved SkipReason = "system_removed"
)

// SkipReasons lists the reasons that a manager can choose.
var SkipReasons = []SkipReason{SkipNoData, SkipErasedByHand, SkipLegalGround, SkipNotInUse, SkipFollowedUp}

// Label is the reason in words.
func (r SkipReason) Label() string {
	return map[SkipReason]string{
		SkipNoData:        "The system holds no data on this person",
		SkipErasedByHand:  "The person was erased there by other means",
		SkipLegalGround:   "The data is kept there on a legal ground (Article 17(3))",
		SkipNotInUse:      "The system is no longer in use",
		SkipFollowedUp:    "The erasure there is followed up outside Userdesk",
		SkipSystemRemoved: "The system was removed from Userdesk before this step ended",
	}[r]
}

// StatementResult is what one of a target's statements did.
type StatementResult struct {
	// Label is the statement's verb and table, such as "DELETE orders".
	Label string `json:"label"`
	Rows  int64  `json:"rows"`
	// NotRun says why the statement was not run, and is empty if it was.
	NotRun string `json:"not_run,omitempty"`
}

// Outcome is the count of rows, or why there is none.
func (r StatementResult) Outcome() string {
	switch {
	case r.NotRun != "":
		return "not run, as " + r.NotRun
	case r.Rows == 1:
		return "1 row"
	default:
		return fmt.Sprintf("%d rows", r.Rows)
	}
}

// Step is one connected system's part in one erasure request. It holds no personal data.
type Step struct {
	ID          int64
	WorkspaceID int64
	RequestID   int64
	SystemID    int64
	SystemName  string
	Kind        SystemKind
	MessageID   string
	State       StepState
	Attempts    int
	Failures    int
	Cause       string
	// Results count only once the step is done: they are stored just before the target commits.
	Results    []StatementResult `gorm:"serializer:json"`
	SkipReason SkipReason
	CreatedAt  time.Time
	// DueAt is the time of the next attempt, or the end of the wait for a callback.
	DueAt   *time.Time
	EndedAt *time.Time
	EndedBy Actor `gorm:"embedded;embeddedPrefix:ended_by_"`
}

// TableName names the table for GORM.
func (Step) TableName() string { return "request_steps" }

// Ended reports whether the step is done or skipped.
func (s Step) Ended() bool { return s.State == StepDone || s.State == StepSkipped }

// Retryable reports whether Retry would bring the step's next attempt forward.
func (s Step) Retryable() bool {
	return s.Kind != SystemManual && (s.State == StepFailed || s.State == StepWaiting || (s.State == StepPending && s.Failures > 0))
}

// Summary says in one sentence how the step ended, or else what holds it up.
func (s Step) Summary() string {
	switch {
	case s.State == StepSkipped:
		return s.SkipReason.Label() + "."
	case s.State != StepDone:
		return s.Cause
	case s.Kind == SystemManual:
		return "Ticked off by an operator."
	case s.Kind == SystemWebhook:
		return "Confirmed by the system."
	}
	parts := make([]string, len(s.Results))
	for i, result := range s.Results {
		parts[i] = result.Label + ": " + result.Outcome()
	}
	return strings.Join(parts, "; ") + "."
}

// Steps are all the steps of one request.
type Steps []Step

// Ended reports whether every step is done or skipped.
func (steps Steps) Ended() bool {
	return !slices.ContainsFunc(steps, func(s Step) bool { return !s.Ended() })
}

// Failed reports whether a step waits for Retry or Skip.
func (steps Steps) Failed() bool {
	return slices.ContainsFunc(steps, func(s Step) bool { return s.State == StepFailed })
}
