package models

import "time"

// Frequency is how often a template runs by itself.
type Frequency string

// The frequencies. Weeks start on Monday.
const (
	Never   Frequency = ""
	Daily   Frequency = "daily"
	Weekly  Frequency = "weekly"
	Monthly Frequency = "monthly"
)

// ExportTemplate is a saved export.
type ExportTemplate struct {
	ID          int64
	WorkspaceID int64
	Name        string
	// Query and Scrubbed are as in Export.
	Query    JSON
	Scrubbed bool
	ExportLayout

	Frequency Frequency
	// Hour is the hour of the day, in UTC, at which it runs.
	Hour      int
	NextRunAt *time.Time
	CreatedAt time.Time
}
