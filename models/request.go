package models

import "time"

// RequestType is what a person asked for.
type RequestType string

// The types of request.
const (
	RequestErasure RequestType = "erasure"
	RequestAccess  RequestType = "access"
)

// RequestStatus is where a request stands. One that waits for approval or a hold is scheduled.
type RequestStatus string

// The statuses. The first three are open.
const (
	RequestScheduled RequestStatus = "scheduled"
	RequestRunning   RequestStatus = "running"
	RequestFailed    RequestStatus = "failed"
	RequestCompleted RequestStatus = "completed"
	RequestCancelled RequestStatus = "cancelled"
	RequestRefused   RequestStatus = "refused"
)

// RequestStatuses lists the statuses.
var RequestStatuses = []RequestStatus{RequestScheduled, RequestRunning, RequestFailed, RequestCompleted, RequestCancelled, RequestRefused}

// Regulation is the law that sets a request's due date.
type Regulation string

// The regulations.
const (
	GDPR Regulation = "gdpr"
	CCPA Regulation = "ccpa"
)

// Request is one person's request for erasure or access. Zero times have not happened.
type Request struct {
	ID          int64
	WorkspaceID int64
	// Reference is random, so that unlike ID it is never given out twice, even after a restore.
	Reference     string
	Type          RequestType
	Status        RequestStatus
	Regulation    Regulation
	Channel       string
	IdentityCheck string

	// UserID is 0 while the identifier matches nobody.
	UserID int64
	// Identifier is the person as they were named. It, Ticket and Note are blank from ForgottenAt on.
	Identifier  string
	Ticket      string
	Note        string
	ForgottenAt time.Time

	Author    Actor `gorm:"embedded;embeddedPrefix:author_"`
	OwnerID   int64
	CreatedAt time.Time
	UpdatedAt time.Time

	// ReceivedOn and DueOn are days, at 00:00 UTC.
	ReceivedOn time.Time
	DueOn      time.Time
	Extended   bool
	RunAt      time.Time
	// PurgeNow has the user's files leave storage with the erasure.
	PurgeNow bool
	Approved bool
	ErasedAt time.Time
	// Settled means that exports and imports no longer hold the person.
	Settled bool
	// ClosedAt is when the request was completed, cancelled or refused.
	ClosedAt time.Time
	// Ground is why it was refused, and Cause is why it failed.
	Ground string
	Cause  string

	PackageKey       string
	PackageSize      int64
	PackageSHA256    string `gorm:"column:package_sha256"`
	PackageExpiresAt time.Time

	// Sub is the user's, for as long as they exist.
	Sub string `gorm:"->"`
	// AwaitsApproval and Held say what a scheduled erasure waits for, as of reading.
	AwaitsApproval bool `gorm:"->"`
	Held           bool `gorm:"->"`
	// KeyMakerID is the operator who made the API key that opened the request, and otherwise 0.
	KeyMakerID int64 `gorm:"->"`
}

// Open reports whether the request still needs an answer.
func (r *Request) Open() bool { return r.ClosedAt.IsZero() }

// Owner returns the operator who looks after the request. Its Ref is 0 if there is none.
func (r *Request) Owner() Actor { return Actor{Kind: ActorOperator, Ref: r.OwnerID} }

// OpenedBy reports whether the actor opened the request, or made the API key that did.
func (r *Request) OpenedBy(actor Actor) bool {
	return actor == r.Author || (r.KeyMakerID != 0 && actor == Actor{Kind: ActorOperator, Ref: r.KeyMakerID})
}

// Stoppable reports whether the request can still be cancelled or refused.
func (r *Request) Stoppable() bool {
	return r.Status == RequestScheduled || (r.Status == RequestFailed && r.ErasedAt.IsZero())
}

// AtWork reports whether Userdesk itself has work to do on the request, rather than waiting for a day, a person or a connected system.
func (r *Request) AtWork(now time.Time) bool {
	if r.Status == RequestScheduled {
		return !r.AwaitsApproval && !r.Held && !r.RunAt.After(now)
	}
	return r.Status == RequestRunning && !r.Settled
}

// DaysLeft counts the days from now until the due date: 0 on that day, and less once it is overdue.
func (r *Request) DaysLeft(now time.Time) int { return int(r.DueOn.Sub(DayOf(now)) / (24 * time.Hour)) }

// Extendable reports whether the one extension can still be made.
func (r *Request) Extendable(now time.Time) bool {
	return r.Open() && !r.Extended && r.DaysLeft(now) >= 0
}

// HasReceipt reports whether a signed receipt was issued.
func (r *Request) HasReceipt() bool { return r.Type == RequestErasure && r.Status == RequestCompleted }

// HasPackage reports whether an access package can be downloaded.
func (r *Request) HasPackage(now time.Time) bool {
	return r.PackageKey != "" && now.Before(r.PackageExpiresAt)
}

// DayOf returns the start of t's day in UTC, by which the legal clock counts.
func DayOf(t time.Time) time.Time { return t.UTC().Truncate(24 * time.Hour) }
