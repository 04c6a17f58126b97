package models

import "time"

// RequestEventKind is what happened to a request. It is stored, so it never changes.
type RequestEventKind string

// The kinds of event.
const (
	EventOpened     RequestEventKind = "opened"
	EventApproved   RequestEventKind = "approved"
	EventAssigned   RequestEventKind = "assigned"
	EventExtended   RequestEventKind = "extended"
	EventHastened   RequestEventKind = "hastened"
	EventMatched    RequestEventKind = "matched"
	EventHeld       RequestEventKind = "held"
	EventReleased   RequestEventKind = "released"
	EventCancelled  RequestEventKind = "cancelled"
	EventSuperseded RequestEventKind = "superseded"
	EventRefused    RequestEventKind = "refused"
	EventFailed     RequestEventKind = "failed"
	EventRetried    RequestEventKind = "retried"
	EventErased     RequestEventKind = "erased"
	EventReplayed   RequestEventKind = "replayed"
	EventCompleted  RequestEventKind = "completed"
	EventDownloaded RequestEventKind = "downloaded"
	EventLifted     RequestEventKind = "lifted"
)

// RequestEvent is one line of a request's timeline.
type RequestEvent struct {
	ID          int64
	WorkspaceID int64
	RequestID   int64
	At          time.Time
	Actor       Actor `gorm:"embedded;embeddedPrefix:actor_"`
	Kind        RequestEventKind
	// Detail comes from our own code. Note was typed, and is blanked when the person is erased.
	Detail string
	Note   string
}
