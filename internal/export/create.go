package export

import (
	"context"
	"errors"
	"slices"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// CodeBusy marks the refusal of an export while another is pending.
const CodeBusy = "export_in_progress"

const (
	// maxNameLength is the most characters in the name of an export or a template.
	maxNameLength = 100
	// maxQueued keeps a script in a loop from putting days of work ahead of everyone else.
	maxQueued = 50
)

var errScrubbed = models.Errorf(models.KindConflict,
	"The search singled out someone who has since been erased, so part of it was removed. Choose the rows again.")

// Request asks for an export.
type Request struct {
	Query  directory.Query
	Layout models.ExportLayout
	// Name is what the console calls the export. It may be empty.
	Name string
	// Secrets puts TOTP secrets in the file in clear. It is for keys with the users:secrets scope.
	Secrets bool
	// Reference and Echo are kept for a vendor's API.
	Reference, Echo string

	// AllowUnknown lets a pointer name nothing, and gives it empty cells.
	AllowUnknown bool
	// WithAttributes adds a column for each of the workspace's custom attributes.
	WithAttributes bool
	// RefuseIfBusy refuses the export while another is pending, where it would otherwise wait its turn.
	RefuseIfBusy bool
	// Admit has the last word, in the transaction that creates the export. A quota is spent there.
	Admit func(*database.Tx) error
}

// Create queues an export. An operator who asks again for what is still pending gets that same export.
func (s *Service) Create(ctx context.Context, caller models.Caller, r Request) (*models.Export, error) {
	e, err := s.prepare(ctx, caller, r)
	if err != nil {
		return nil, err
	}
	if err := s.DB.Transact(ctx, func(tx *database.Tx) error { return s.enqueue(tx, caller, r, e) }); err != nil {
		return nil, err
	}
	return e, nil
}

func (s *Service) check(caller models.Caller, r Request) error {
	if err := allow(caller); err != nil {
		return err
	}
	if err := r.Check(); err != nil {
		return err
	}
	return s.users.Check(caller, r.Query)
}

// Check refuses what is wrong with a request in any workspace. It leaves the query to the directory.
func (r Request) Check() error {
	if err := checkLayout(r.Layout, r.AllowUnknown); err != nil {
		return err
	}
	if models.CheckText("", r.Name, maxNameLength) != nil {
		return models.Invalid("/name", "The name must be valid text of at most %d characters.", maxNameLength)
	}
	if !models.Storable(r.Echo) {
		return models.Invalid("", "The request has a NUL character or is not valid UTF-8.")
	}
	return nil
}

// prepare checks a request, and returns its export unsaved.
func (s *Service) prepare(ctx context.Context, caller models.Caller, r Request) (*models.Export, error) {
	if err := s.check(caller, r); err != nil {
		return nil, err
	}
	layout, err := s.complete(ctx, caller.Workspace, r)
	if err != nil {
		return nil, err
	}
	query, err := storeQuery(r.Query)
	return &models.Export{
		WorkspaceID: caller.Workspace.ID, Author: caller.Actor, Name: r.Name, Reference: r.Reference, Echo: r.Echo,
		Query: query, ExportLayout: layout, Secrets: r.Secrets, Stored: true,
		Status: models.ExportQueued, RetryAt: s.Now(), CreatedAt: s.Now(),
	}, err
}

func (s *Service) enqueue(tx *database.Tx, caller models.Caller, r Request, e *models.Export) error {
	// The write lock makes simultaneous requests see each other.
	if _, err := s.users.LockWrites(tx, caller.Workspace); err != nil {
		return err
	}
	var pending []*models.Export
	if err := tx.Where("workspace_id = ? AND finished_at IS NULL AND "+isPending, e.WorkspaceID).Find(&pending).Error; err != nil {
		return err
	}
	for _, other := range pending {
		if caller.Actor.Kind == models.ActorOperator && sameRequest(e, other) {
			*e = *other
			return nil
		}
	}
	switch {
	case r.RefuseIfBusy && len(pending) > 0:
		return models.Errorf(models.KindConflict, "Another export of this workspace is in progress. Try again when it has ended.").WithCode(CodeBusy)
	case len(pending) >= maxQueued && caller.Actor.Kind != models.ActorSystem:
		return models.Errorf(models.KindConflict, "The workspace has reached the limit of %d waiting exports. Cancel one, or try again later.", maxQueued).WithCode(CodeBusy)
	case r.Admit != nil:
		if err := r.Admit(tx); err != nil {
			return err
		}
	}
	if err := s.insert(tx, caller, e); err != nil {
		return err
	}
	return s.Jobs.Enqueue(tx, queueArgs{WorkspaceID: e.WorkspaceID})
}

func (s *Service) insert(tx *database.Tx, caller models.Caller, e *models.Export) error {
	if err := tx.Create(e).Error; err != nil {
		return err
	}
	return s.record(tx, caller, "export.created", e)
}

func sameRequest(a, b *models.Export) bool {
	return a.Author == b.Author && a.Name == b.Name && a.Query == b.Query && a.Format == b.Format &&
		a.Separator == b.Separator && slices.Equal(a.Columns, b.Columns)
}

// RunAgain queues an export like an earlier one, of the users as they are now. Secrets and raw formulas are not carried over.
func (s *Service) RunAgain(ctx context.Context, caller models.Caller, id int64) (*models.Export, error) {
	earlier, err := s.Get(ctx, caller.Workspace, id)
	if err != nil {
		return nil, err
	}
	r, err := repeat(earlier.Name, earlier.Query, earlier.Scrubbed, earlier.ExportLayout)
	if err != nil {
		return nil, err
	}
	return s.Create(ctx, caller, r)
}

// repeat returns the request that a stored export or template stands for.
func repeat(name string, query models.JSON, scrubbed bool, layout models.ExportLayout) (Request, error) {
	if scrubbed {
		return Request{}, errScrubbed
	}
	q, err := QueryOf(query)
	layout.RawFormulas = false
	return Request{Name: name, Query: q, Layout: layout, AllowUnknown: true}, err
}

// Cancel stops an export that has not yet offered a file.
func (s *Service) Cancel(ctx context.Context, caller models.Caller, id int64) (*models.Export, error) {
	return s.close(ctx, caller, id, models.ExportCancelled)
}

// Delete removes an export's file and takes it off the list, stopping it first if need be.
func (s *Service) Delete(ctx context.Context, caller models.Caller, id int64) error {
	_, err := s.close(ctx, caller, id, models.ExportDeleted)
	return err
}

func (s *Service) close(ctx context.Context, caller models.Caller, id int64, status models.ExportStatus) (e *models.Export, err error) {
	if err := allow(caller); err != nil {
		return nil, err
	}
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		if e, err = s.lock(tx, caller.Workspace.ID, id); err != nil || e.Status == status {
			return err
		}
		if status == models.ExportCancelled && !e.Cancellable() {
			return models.Errorf(models.KindConflict, "The export has already ended, so it cannot be cancelled.")
		}
		return errors.Join(s.end(tx, e, status, ""), s.record(tx, caller, "export."+string(status), e))
	})
	if err != nil {
		return nil, err
	}
	s.tidy(ctx, e.WorkspaceID)
	return e, nil
}

// end gives a locked export a last status, and discards its files.
func (s *Service) end(tx *database.Tx, e *models.Export, status models.ExportStatus, failure string) error {
	e.Status, e.Failure = status, failure
	if e.FinishedAt == nil {
		e.FinishedAt, e.RowCount, e.Size, e.SHA256 = new(s.Now()), 0, 0, ""
	}
	if err := update(tx.DB, e, "status", "failure", "finished_at", "row_count", "size", "sha256"); err != nil {
		return err
	}
	return discard(tx, e, fileDraft, fileCurrent)
}
