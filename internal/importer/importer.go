// Package importer reads users from the files that people have, through the one write path.
package importer

import (
	"context"
	"fmt"
	"time"

	"userdesk/internal/audit"
	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/importer/dates"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/importer/reader"
	"userdesk/internal/jobs"
	"userdesk/models"
)

const (
	// MaxFileBytes is the largest file, as uploaded and as unpacked.
	MaxFileBytes = reader.MaxBytes
	// KeptFor is how long an upload waits to be started, and how long rejected rows can be downloaded.
	KeptFor = 24 * time.Hour

	detailsPurpose = "import details"
	defaultPage    = 50
)

// Service runs imports.
type Service struct {
	*core.Env
	users *directory.Service
}

// New returns the service, with its jobs and sweeps registered.
func New(env *core.Env, users *directory.Service) *Service {
	s := &Service{Env: env, users: users}
	jobs.Handle(env.Jobs, s.workJob)
	env.Jobs.Sweep("imports", 10*time.Second, s.sweep)
	return s
}

// Options are what a person can say about a file. The zero value leaves everything to detection.
type Options struct {
	// Mapping gives a JSON pointer for a column's name. An empty pointer leaves the column out.
	Mapping map[string]string `json:"mapping,omitempty"`
	// DateOrder is "dmy" or "mdy".
	DateOrder string `json:"date_order,omitempty"`
	Encoding  string `json:"encoding,omitempty"`
}

// Check refuses options that no file could satisfy.
func (o Options) Check() error {
	if order := dates.Order(o.DateOrder); order != "" && order != dates.DayFirst && order != dates.MonthFirst {
		return models.Invalid(mapping.FieldDateOrder, "The date order must be dmy (day first) or mdy (month first).")
	}
	return reader.CheckEncoding(o.Encoding)
}

func (o Options) plan(profiles []mapping.Profile, now time.Time) (*mapping.Plan, error) {
	return mapping.New(profiles, mapping.Choices{Overrides: o.Mapping, DateOrder: dates.Order(o.DateOrder), ThisYear: now.Year()})
}

// Details is the part of an import that may be personal. It is stored sealed, and an erasure empties it.
type Details struct {
	FileName string  `json:"file_name,omitempty"`
	Options  Options `json:"options,omitzero"`
	// Content is the SHA-256 of the upload.
	Content []byte `json:"content,omitempty"`
	// Detection has no format until the whole file has been read.
	reader.Detection `json:"detection,omitzero"`
	Profiles         []mapping.Profile `json:"profiles,omitempty"`
	// Remembered says that the mapping has the corrections made to an earlier file with this header.
	Remembered bool `json:"remembered,omitempty"`
	// Failure says why the import failed.
	Failure string `json:"failure,omitempty"`
}

// Import is an import with its details opened.
type Import struct {
	models.Import
	Details
	// Format is that of the row, which outlives the details.
	Format reader.Format
	// Plan is nil until the file has been read, and after an erasure.
	Plan *mapping.Plan
}

func (s *Service) open(row *models.Import) (*Import, error) {
	imp := &Import{Import: *row, Format: reader.Format(row.Format)}
	if row.Sealed == nil {
		return imp, nil
	}
	if err := s.Keyring.OpenJSON(detailsPurpose, row.Sealed, &imp.Details); err != nil {
		return nil, err
	}
	if imp.Detection.Format != "" || imp.Profiles != nil {
		imp.Plan, _ = imp.Options.plan(imp.Profiles, imp.CreatedAt) // A mapping that cannot be followed is already in Failure.
	}
	return imp, nil
}

// Get returns one import.
func (s *Service) Get(ctx context.Context, workspace *models.Workspace, id int64) (*Import, error) {
	var row models.Import
	if err := s.DB.Gorm(ctx).Take(&row, "id = ? AND workspace_id = ?", id, workspace.ID).Error; err != nil {
		return nil, database.OrNotFound(err, "import")
	}
	return s.open(&row)
}

// Page picks a part of the list of imports.
type Page struct {
	// Before, if not 0, is the id of the last import on the page before.
	Before int64
	Limit  int
	// SystemID, if not 0, keeps only the runs of that connected system.
	SystemID int64
}

// List returns imports, newest first.
func (s *Service) List(ctx context.Context, workspace *models.Workspace, page Page) ([]*Import, error) {
	if page.Limit <= 0 {
		page.Limit = defaultPage
	}
	query := s.DB.Gorm(ctx).Where("workspace_id = ?", workspace.ID).Order("id DESC").Limit(page.Limit)
	if page.Before != 0 {
		query = query.Where("id < ?", page.Before)
	}
	if page.SystemID != 0 {
		query = query.Where("system_id = ?", page.SystemID)
	}
	var rows []*models.Import
	err := query.Find(&rows).Error
	imports := make([]*Import, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		imports[i], err = s.open(rows[i])
	}
	return imports, err
}

func (s *Service) record(tx *database.Tx, caller models.Caller, action string, imp *Import) error {
	return s.Audit.Record(tx.DB, caller, audit.Event{Action: action, Subject: models.SubjectImport, SubjectID: imp.ID, Count: imp.Counts.Rows()})
}

func uploadKey(id int64) string { return fmt.Sprintf("imports/%d/upload", id) }
func leaseName(id int64) string { return fmt.Sprintf("import:%d", id) }
