package models

import "time"

// Event is something that a notification tells of.
type Event string

// The events. Each name starts with the kind of thing whose id the notification carries.
const (
	EventRequestOpened           Event = "request.opened"
	EventRequestAwaitingApproval Event = "request.awaiting_approval"
	EventRequestDueSoon          Event = "request.due_soon"
	EventRequestOverdue          Event = "request.overdue"
	EventRequestCompleted        Event = "request.completed"
	EventRequestFailed           Event = "request.failed"
	EventExportReady             Event = "export.ready"
)

// Events lists every event.
var Events = []Event{
	EventRequestOpened, EventRequestAwaitingApproval, EventRequestDueSoon, EventRequestOverdue,
	EventRequestCompleted, EventRequestFailed, EventExportReady,
}

// Notification is one event on its way to one system.
type Notification struct {
	ID        int64
	SystemID  int64
	MessageID string
	Event     Event
	SubjectID int64
	CreatedAt time.Time
	Attempts  int
	Cause     string
	// DueAt is nil once the notification is delivered or given up.
	DueAt       *time.Time
	DeliveredAt *time.Time
}
