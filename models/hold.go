package models

import "time"

// Hold blocks a user's erasure, on a ground of Article 17(3), until it is lifted.
type Hold struct {
	UserID      int64 `gorm:"primaryKey;autoIncrement:false"`
	WorkspaceID int64
	Ground      string
	Note        string
	Author      Actor `gorm:"embedded;embeddedPrefix:author_"`
	CreatedAt   time.Time
}
