package models

import "time"

// ExportFormat is the kind of file that an export makes.
type ExportFormat string

// The formats.
const (
	FormatCSV      ExportFormat = "csv"
	FormatExcelCSV ExportFormat = "excel-csv"
	FormatNDJSON   ExportFormat = "ndjson"
	FormatXLSX     ExportFormat = "xlsx"
)

// ExportFormats lists the formats.
var ExportFormats = []ExportFormat{FormatCSV, FormatExcelCSV, FormatXLSX, FormatNDJSON}

// Extension is the ending of a file's name, without the dot.
func (f ExportFormat) Extension() string {
	if f == FormatExcelCSV {
		return "csv"
	}
	return string(f)
}

// ContentType is the media type that a file is served with.
func (f ExportFormat) ContentType() string {
	switch f {
	case FormatNDJSON:
		return "application/x-ndjson"
	case FormatXLSX:
		return "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	default:
		return "text/csv"
	}
}

// ExportColumn is one picked field.
type ExportColumn struct {
	Pointer string `json:"pointer"`
	// Name is the header. Empty stands for the pointer's dotted name.
	Name string `json:"name,omitempty"`
}

// ExportLayout is how users become a file.
type ExportLayout struct {
	Format ExportFormat
	// Columns left empty stand for every field.
	Columns []ExportColumn `gorm:"serializer:json"`
	// Separator stands between the cells of a CSV file. Empty is a comma.
	Separator string
	// RawFormulas leaves the formula guard off.
	RawFormulas bool
}

// ExportStatus is where an export stands.
type ExportStatus string

// The statuses. Only a completed export has a file to offer.
const (
	ExportQueued  ExportStatus = "queued"
	ExportRunning ExportStatus = "running"
	// ExportRewriting is an export whose file is being made again without someone who was erased.
	ExportRewriting ExportStatus = "rewriting"
	ExportCompleted ExportStatus = "completed"
	ExportFailed    ExportStatus = "failed"
	ExportCancelled ExportStatus = "cancelled"
	ExportExpired   ExportStatus = "expired"
	ExportDeleted   ExportStatus = "deleted"
)

// Pending reports whether a worker still has something to do.
func (s ExportStatus) Pending() bool {
	return s == ExportQueued || s == ExportRunning || s == ExportRewriting
}

// Export is one file of users, and the record of its making.
type Export struct {
	ID          int64
	WorkspaceID int64
	Author      Actor `gorm:"embedded;embeddedPrefix:author_"`
	Name        string
	// Reference is the id by which a vendor's API knows the export, and Echo the request that it repeats.
	Reference string
	Echo      string

	// Query is a directory query. Scrubbed means that an erasure took a condition out of it, so it must not run again.
	Query    JSON
	Scrubbed bool
	ExportLayout
	// Secrets means that the file has TOTP secrets in clear.
	Secrets bool
	// Stored is false where the command wrote the file straight to its caller.
	Stored bool

	Status ExportStatus
	// Failure is the cause of the last failed attempt.
	Failure  string
	Attempts int
	RetryAt  time.Time

	// Total is how many users the query found, and RowCount how many are written.
	Total    int64
	RowCount int64
	// LeftOut counts restricted users, and Erased those whose rows were taken out afterwards.
	LeftOut int64
	Erased  int64
	Size    int64
	SHA256  string `gorm:"column:sha256"`

	CreatedAt  time.Time
	FinishedAt *time.Time
	ExpiresAt  *time.Time
}

// Downloadable reports whether there is a whole file to offer.
func (e *Export) Downloadable() bool { return e.Status == ExportCompleted && e.Stored }

// Cancellable reports whether the export has yet to offer its first file.
func (e *Export) Cancellable() bool { return e.Status.Pending() && e.FinishedAt == nil }

// ExportDownload records that someone fetched an export. It outlives the file and the audit log.
type ExportDownload struct {
	ExportID int64
	// Link tells links apart, so that a download in several ranges counts once.
	Link  string
	Actor Actor `gorm:"embedded;embeddedPrefix:actor_"`
	At    time.Time
}
