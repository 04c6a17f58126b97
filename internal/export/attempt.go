package export

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/models"
)

const (
	maxAttempts = 5
	// watchEvery is how often a running export stores its progress, and learns of Cancel and of erasures.
	watchEvery = 250 * time.Millisecond
	// letGoTimeout bounds the bookkeeping after an attempt whose context has ended.
	letGoTimeout = 5 * time.Second
)

// errCalledOff ends an attempt whose export was cancelled, deleted or expired, or has nothing left to do.
var errCalledOff = models.Errorf(models.KindConflict, "The export was cancelled.")

// attempt is one try at making an export's file: from the database, or from its last file.
type attempt struct {
	*Service
	lease     *jobs.Lease
	workspace *models.Workspace
	shelf     shelf
	export    *models.Export
	// from is the file to rewrite, and nil on a first run.
	from, draft *exportFile
	// report, if set, is told of progress.
	report func(done, total int64)
	// recorded means that the export's row tells how the attempt failed, and when to try again.
	recorded bool

	done, total atomic.Int64
	// erased is the users erased since the attempt began, or nil.
	erased atomic.Pointer[roaring64.Bitmap]
}

// run makes the file and publishes it. The export then reads rewriting if an erasure overtook it.
func (a *attempt) run(ctx context.Context) error {
	a.from, a.draft = nil, nil
	if err := a.DB.Transact(ctx, a.begin); err != nil {
		return err
	}
	defer a.tidy(ctx, a.workspace.ID)
	if a.draft == nil {
		return nil
	}
	a.tidy(ctx, a.workspace.ID)
	result, err := a.write(ctx)
	if err == nil {
		err = a.DB.Transact(ctx, func(tx *database.Tx) error { return a.publish(tx, result) })
	}
	if err != nil {
		return a.letGo(ctx, err)
	}
	return nil
}

// begin lists the draft, or else ends the export. The write lock makes an erasure either
// commit before the snapshot is taken, or find the draft and leave its ids there.
func (a *attempt) begin(tx *database.Tx) (err error) {
	if err := a.lease.Fence(tx); err != nil {
		return err
	}
	if _, err := a.users.LockWrites(tx, a.workspace); err != nil {
		return err
	}
	e, err := a.lock(tx, a.workspace.ID, a.export.ID)
	if err != nil {
		return err
	}
	rewriting := e.Status == models.ExportRewriting
	if !e.Status.Pending() || rewriting != (a.export.Status == models.ExportRewriting) {
		return errCalledOff
	}
	a.export = e
	switch {
	case e.Attempts >= maxAttempts:
		return a.end(tx, e, models.ExportFailed, "The worker stopped each time that it tried this export.")
	case rewriting:
		a.from, err = fileOf(tx.DB, e.ID, fileCurrent)
	case e.Scrubbed:
		return a.end(tx, e, models.ExportFailed, errScrubbed.Message)
	default:
		e.Status, e.RowCount = models.ExportRunning, 0
	}
	e.Attempts++
	a.draft = &exportFile{WorkspaceID: e.WorkspaceID, ExportID: e.ID, State: fileDraft}
	return errors.Join(err, update(tx.DB, e, "status", "row_count", "attempts"), discard(tx, e, fileDraft), tx.Create(a.draft).Error)
}

func (a *attempt) write(ctx context.Context) (*written, error) {
	ctx, stop := context.WithCancelCause(ctx)
	watching, stopWatching := context.WithCancel(ctx)
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		a.watch(watching, stop)
	}()
	defer func() {
		stopWatching()
		<-watched
		stop(nil)
	}()
	fill := a.fillFromDatabase
	if a.from != nil {
		fill = a.fillFromLastFile
	}
	result, err := a.store(ctx, fill)
	if err != nil && ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return result, err
}

func (a *attempt) store(ctx context.Context, fill func(ctx context.Context, data, index io.Writer) (*written, error)) (*written, error) {
	data, err := a.shelf.create(ctx, a.draft.data())
	if err != nil {
		return nil, err
	}
	defer data.Abort()
	index, err := a.shelf.create(ctx, a.draft.index())
	if err != nil {
		return nil, err
	}
	defer index.Abort()
	result, err := fill(ctx, data, index)
	if err != nil {
		return nil, err
	}
	if err := index.Commit(); err != nil {
		return nil, err
	}
	return result, data.Commit()
}

func (a *attempt) watch(ctx context.Context, stop context.CancelCauseFunc) {
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// Any other failure is tried again: publish, not the watcher, keeps the file right.
		if errors.Is(a.look(ctx), errCalledOff) {
			stop(errCalledOff)
			return
		}
	}
}

func (a *attempt) look(ctx context.Context) error {
	// Cancelling a statement would cost its connection.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), letGoTimeout)
	defer cancel()
	draft, err := a.ownDraft(a.DB.Gorm(ctx))
	if err != nil || a.from != nil {
		return err
	}
	if draft.ErasedIDs != nil {
		erased, err := decodeIDs(draft.ErasedIDs)
		if err != nil {
			return err
		}
		a.erased.Store(erased)
	}
	if a.report != nil {
		a.report(a.done.Load(), a.total.Load())
	}
	return a.DB.Gorm(ctx).Exec("UPDATE exports SET row_count = ?, total = ? WHERE id = ? AND status = ?",
		a.done.Load(), a.total.Load(), draft.ExportID, models.ExportRunning).Error
}

// letGo records why an attempt ended, and removes what it wrote. It returns the cause.
func (a *attempt) letGo(ctx context.Context, cause error) error {
	interrupted := ctx.Err() != nil
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), letGoTimeout)
	defer cancel()
	err := a.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := a.lease.Fence(tx); err != nil {
			return err
		}
		e, err := a.lock(tx, a.workspace.ID, a.export.ID)
		if err != nil {
			return err
		}
		if _, err := a.ownDraft(tx.DB); err != nil {
			cause = err
			return err
		}
		return a.recordFailure(tx, e, cause, interrupted)
	})
	a.recorded = err == nil
	// A publication whose commit was not confirmed may stand, so only a draft that is known to be given up goes.
	if err == nil || errors.Is(err, jobs.ErrLeaseLost) || errors.Is(cause, errCalledOff) {
		var current int64
		if a.DB.Gorm(ctx).Model(a.draft).Where("id = ? AND state = ?", a.draft.ID, fileCurrent).Count(&current).Error == nil && current == 0 {
			_ = a.shelf.remove(ctx, a.draft) // What stays is left to the sweeps.
		}
	}
	return cause
}

func (a *attempt) recordFailure(tx *database.Tx, e *models.Export, cause error, interrupted bool) error {
	failure, final := explain(cause)
	switch {
	case interrupted && !e.Stored:
		return a.end(tx, e, models.ExportCancelled, "")
	case interrupted:
		e.Attempts-- // A shutdown is no failed attempt.
	case !e.Stored:
		return a.end(tx, e, models.ExportFailed, failure) // The command tells its caller, who can try again.
	case final || e.Attempts >= maxAttempts:
		a.Log.WarnContext(tx.Context(), "export failed", "export", e.ID, "cause", database.SafeCause(cause))
		return a.end(tx, e, models.ExportFailed, failure)
	default:
		e.Failure, e.RetryAt = failure, a.Now().Add(time.Second<<(e.Attempts-1))
	}
	if e.Status == models.ExportRunning {
		e.Status, e.RowCount = models.ExportQueued, 0
	}
	return errors.Join(update(tx.DB, e, "status", "row_count", "attempts", "failure", "retry_at"), discard(tx, e, fileDraft))
}

// explain returns a cause that is safe to store, and whether another try would only end the same way.
// The refusals that can come up here quote no input: whatever does was refused when the export was created.
func explain(cause error) (failure string, final bool) {
	switch known := models.AsError(cause); {
	case known.Kind == models.KindInternal && database.Unreachable(cause):
		return "The connection to the database was lost.", false
	case known.Kind == models.KindInternal:
		return "The export stopped: " + database.SafeCause(cause) + ".", false
	case known.Field != "":
		return "The search cannot be run: a filter is not valid, or is too complex.", true
	default:
		return known.Message, known.Kind != models.KindUnavailable || errors.Is(cause, blob.ErrDamaged)
	}
}
