package models

import "time"

// SubjectKind is the kind of thing that an audit entry is about.
type SubjectKind string

// The kinds of subject.
const (
	SubjectUser      SubjectKind = "user"
	SubjectRequest   SubjectKind = "request"
	SubjectExport    SubjectKind = "export"
	SubjectImport    SubjectKind = "import"
	SubjectOperator  SubjectKind = "operator"
	SubjectKey       SubjectKind = "key"
	SubjectSystem    SubjectKind = "system"
	SubjectWorkspace SubjectKind = "workspace"
)

// AuditEntry records who did what, and when. It holds ids and counts only, so erasure never has to touch it.
type AuditEntry struct {
	ID int64
	// WorkspaceID is nil for what concerns the whole installation, such as a sign-in.
	WorkspaceID *int64
	At          time.Time
	Actor       Actor `gorm:"embedded;embeddedPrefix:actor_"`
	Action      string
	SubjectKind SubjectKind
	SubjectID   int64
	Count       int64
	Detail      string
}
