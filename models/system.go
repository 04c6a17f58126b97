package models

import "time"

// SystemKind is what a connected system is, and so what Userdesk does with it.
type SystemKind string

// The kinds of connected system.
const (
	SystemSource        SystemKind = "postgres-source"
	SystemTarget        SystemKind = "postgres-target"
	SystemWebhook       SystemKind = "webhook"
	SystemManual        SystemKind = "manual"
	SystemNotifications SystemKind = "notifications"
)

// SystemKinds lists the kinds in the order in which pages show them.
var SystemKinds = []SystemKind{SystemSource, SystemTarget, SystemWebhook, SystemManual, SystemNotifications}

// StepKinds lists the kinds that become a step of each erasure.
var StepKinds = []SystemKind{SystemTarget, SystemWebhook, SystemManual}

// Label names the kind on a page.
func (k SystemKind) Label() string {
	return map[SystemKind]string{
		SystemSource:        "PostgreSQL source",
		SystemTarget:        "PostgreSQL target",
		SystemWebhook:       "Erasure webhook",
		SystemManual:        "Manual task",
		SystemNotifications: "Notifications",
	}[k]
}

// IsDatabase reports whether the kind connects to PostgreSQL, which only an owner may set up.
func (k SystemKind) IsDatabase() bool { return k == SystemSource || k == SystemTarget }

// IsSigned reports whether the kind receives signed webhooks.
func (k SystemKind) IsSigned() bool { return k == SystemWebhook || k == SystemNotifications }

// SystemDefinition is a connected system as the Settings form and `userdesk system add` give it.
type SystemDefinition struct {
	Name string     `json:"name"`
	Kind SystemKind `json:"kind"`
	// URL and Secret are stored sealed, apart from the rest. Left empty in a change, each keeps its stored value.
	URL    string `json:"url,omitzero"`
	Secret string `json:"secret,omitzero"`

	Query string `json:"query,omitzero"`
	// Mapping takes a column to a JSON pointer, for the columns where the importer's guess is not wanted.
	Mapping        map[string]string `json:"mapping,omitempty"`
	ChangedAt      string            `json:"changed_at,omitzero"`
	OverlapMinutes int               `json:"overlap_minutes,omitzero"`
	EveryMinutes   int               `json:"every_minutes,omitzero"`

	Statements    []string `json:"statements,omitempty"`
	MaxRows       int      `json:"max_rows,omitzero"`
	Check         string   `json:"check,omitzero"`
	AccessQueries []string `json:"access_queries,omitempty"`

	CallbackHours int     `json:"callback_hours,omitzero"`
	Instructions  string  `json:"instructions,omitzero"`
	Events        []Event `json:"events,omitempty"`
}

// System is another system that users are read from, or that erasures or notifications go out to.
type System struct {
	ID          int64
	WorkspaceID int64
	Name        string
	Kind        SystemKind
	Definition  SystemDefinition `gorm:"serializer:json"`
	// Address is the part of the URL that may be shown: the host, and a database's name.
	Address           string
	SealedCredentials []byte
	CreatedAt         time.Time
	UpdatedAt         time.Time
	// NextRunAt is when a source's next run is due. It moves on only when that run has ended.
	NextRunAt *time.Time
	Mark      SourceMark `gorm:"embedded"`
}

// RunDue reports whether a source is running, or is about to.
func (s *System) RunDue(now time.Time) bool { return s.NextRunAt != nil && !s.NextRunAt.After(now) }

// SourceMark is how far a source's runs have come in its changed-at column. With the zero mark a run reads everything.
type SourceMark struct {
	ReadFrom *time.Time
	// NewestChange is the latest value so far, and NewestSeenAt is when a run first met it.
	NewestChange *time.Time
	NewestSeenAt *time.Time
}
