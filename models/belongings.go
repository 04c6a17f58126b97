package models

import "time"

// Visit is one session of a user in the application.
type Visit struct {
	WorkspaceID int64
	UserID      int64  `gorm:"primaryKey"`
	ID          string `gorm:"primaryKey"`
	StartedAt   time.Time
	EndedAt     time.Time
	EventCount  int64
}

// UserFile is a stored file that belongs to a user, such as a replay recording.
type UserFile struct {
	ID          int64
	WorkspaceID int64
	UserID      int64
	Name        string
	Size        int64
	SHA256      string `gorm:"column:sha256"`
	BlobKey     string
	CreatedAt   time.Time
}

// Note is an operator's remark on a user.
type Note struct {
	ID          int64
	WorkspaceID int64
	UserID      int64
	Author      Actor `gorm:"embedded;embeddedPrefix:author_"`
	Body        string
	CreatedAt   time.Time
}

// DeletableBy reports whether the caller wrote the note, or is a manager.
func (n *Note) DeletableBy(caller Caller) bool {
	return caller.Role.AtLeast(RoleManager) || (caller.Role.AtLeast(RoleAgent) && n.Author == caller.Actor)
}

// Suppression keeps one identifier of an erased person from being written again.
type Suppression struct {
	WorkspaceID int64
	Hash        []byte
	RequestID   int64
	ErasedAt    time.Time
}
