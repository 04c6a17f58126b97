package models

import (
	"slices"
	"time"
)

// ImportStatus says where an import stands.
type ImportStatus string

// The statuses of an import.
const (
	ImportUploading ImportStatus = "uploading"
	ImportQueued    ImportStatus = "queued"
	// ImportReading is the pass over the whole file that comes before any write.
	ImportReading ImportStatus = "reading"
	// ImportReady waits for someone to check the mapping and start it.
	ImportReady     ImportStatus = "ready"
	ImportRunning   ImportStatus = "running"
	ImportCompleted ImportStatus = "completed"
	ImportFailed    ImportStatus = "failed"
	ImportCancelled ImportStatus = "cancelled"
)

// ImportsAtWork are the statuses that a worker moves on from by itself.
var ImportsAtWork = []ImportStatus{ImportQueued, ImportReading, ImportRunning}

// ImportMode is how far an import was last asked to go.
type ImportMode string

// The modes of an import.
const (
	ImportInspect ImportMode = "inspect"
	ImportDryRun  ImportMode = "dry_run"
	ImportWrite   ImportMode = "write"
)

// ImportRemoval says why an import's upload or rejected rows were deleted early.
type ImportRemoval string

// The reasons for a removal.
const (
	RemovedByAge     ImportRemoval = "expired"
	RemovedByErasure ImportRemoval = "erasure"
)

// Import is one file, or one run of a connected system, on its way through the write path.
type Import struct {
	ID          int64
	WorkspaceID int64
	Author      Actor `gorm:"embedded;embeddedPrefix:author_"`
	// SystemID is the connected system that gave the rows, and nil for a file.
	SystemID *int64
	Status   ImportStatus
	Mode     ImportMode
	// Attended imports wait as ready, after reading and after each dry run. Others run to their end.
	Attended bool

	Format string
	// Source is the system whose export the file was recognised as, if any.
	Source    string
	Size      int64
	TotalRows int64
	// Counts are also the checkpoint: they are committed with each batch, and a resumed import skips that many rows.
	Counts ImportCounts `gorm:"embedded"`

	// Digest is a keyed hash of the content and options, by which a command finds the run that it should resume.
	Digest []byte
	// Sealed holds all that could be personal: file name, headers, samples and messages.
	Sealed    []byte `gorm:"column:details"`
	HasUpload bool
	RemovedBy ImportRemoval

	CreatedAt time.Time
	StartedAt *time.Time
	EndedAt   *time.Time
}

// Active reports whether the import will move on by itself.
func (i *Import) Active() bool {
	return i.Status == ImportUploading || slices.Contains(ImportsAtWork, i.Status)
}

// Ended reports whether the import is over for good.
func (i *Import) Ended() bool { return i.EndedAt != nil }

// DryRun reports whether the counts say what would happen, and nothing was written.
func (i *Import) DryRun() bool { return i.Mode == ImportDryRun }

// HasRejectedRows reports whether there are rejected rows to download.
func (i *Import) HasRejectedRows() bool {
	return i.Counts.Rejected > 0 && i.RemovedBy == "" && !i.Active()
}

// ImportCounts accounts for every row.
type ImportCounts struct {
	Created    int64 `json:"created"`
	Updated    int64 `json:"updated"`
	Unchanged  int64 `json:"unchanged"`
	Suppressed int64 `json:"suppressed"`
	Rejected   int64 `json:"rejected"`
}

// Rows is the sum of the counts.
func (c ImportCounts) Rows() int64 {
	return c.Created + c.Updated + c.Unchanged + c.Suppressed + c.Rejected
}

// Changed is how many rows wrote something.
func (c ImportCounts) Changed() int64 { return c.Created + c.Updated }
