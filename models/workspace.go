package models

import "time"

// Workspace is one directory of users, with its own members, keys and policy.
type Workspace struct {
	ID        int64
	Key       string
	Name      string
	CreatedAt time.Time

	// GraceDays is how long a scheduled erasure waits, and so can be cancelled.
	GraceDays int
	// RequireApproval makes every erasure wait for a second person.
	RequireApproval bool
	// FilePurgeDays is how long an erased user's files stay in storage. Nil follows the deployment's setting.
	FilePurgeDays *int
	// ManagersOnlyExport keeps bulk export from agents.
	ManagersOnlyExport bool
	// RequireSecondFactor keeps out members who have none.
	RequireSecondFactor bool
	// AuditRetentionDays is how long audit entries are kept.
	AuditRetentionDays int

	AuthgearExportEnabled  bool
	AuthgearExportsPerDay  int
	MoengageUsersPerMinute int
	ZephrLegacySignature   bool

	Notice PrivacyNotice `gorm:"embedded;embeddedPrefix:notice_"`
}

// PrivacyNotice is the Article 15 information that goes into each access package.
type PrivacyNotice struct {
	Controller string
	Purposes   string
	Recipients string
	Retention  string
	Source     string
	Rights     string
}

// NewWorkspace returns an unsaved workspace with the default policy.
func NewWorkspace(key, name string) *Workspace {
	return &Workspace{
		Key:                    key,
		Name:                   name,
		GraceDays:              7,
		AuditRetentionDays:     730,
		AuthgearExportEnabled:  true,
		AuthgearExportsPerDay:  24,
		MoengageUsersPerMinute: 1000,
	}
}
