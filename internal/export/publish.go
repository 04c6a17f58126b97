package export

import (
	"errors"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

// A rewrite that each erasure sent back to the start would never end. So once an export has been overtaken,
// erasures wait for its next rewrite, and then long enough for a download to begin.
const (
	longestYieldSeconds = 120
	quietSeconds        = 3
)

// ownDraft reads the attempt's draft again, or finds that it was discarded.
func (a *attempt) ownDraft(db *gorm.DB) (*exportFile, error) {
	var draft exportFile
	err := db.Take(&draft, "id = ? AND state = ?", a.draft.ID, fileDraft).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		return nil, errCalledOff
	}
	return &draft, err
}

// publish makes the draft the export's file, and offers it unless someone in it was erased meanwhile.
func (a *attempt) publish(tx *database.Tx, result *written) error {
	if err := a.lease.Fence(tx); err != nil {
		return err
	}
	e, err := a.lock(tx, a.workspace.ID, a.export.ID)
	if err != nil {
		return err
	}
	if !e.Status.Pending() {
		return errCalledOff
	}
	file, err := a.ownDraft(tx.DB)
	if err != nil {
		return err
	}
	erased, err := a.overtakenBy(file, e, result)
	if err != nil {
		return err
	}
	if a.from == nil {
		e.Total, e.LeftOut = result.total, result.leftOut
		err = storeMembers(tx, e, roaring64.AndNot(result.members, erased))
	}
	e.RowCount, e.Erased, e.Size, e.SHA256 = result.rows, e.Total-result.rows, result.size, result.sha256
	e.Attempts, e.Failure, file.State = 0, "", fileCurrent
	if err := errors.Join(err, discard(tx, e, fileCurrent), file.storeErased(tx, erased)); err != nil {
		return err
	}
	if erased.IsEmpty() {
		err = a.offer(tx, e)
	} else {
		err = errors.Join(a.withdraw(tx, e),
			tx.Exec("UPDATE exports SET erasures_wait_until = clock_timestamp() + make_interval(secs => ?) WHERE id = ?", longestYieldSeconds, e.ID).Error)
	}
	a.export = e
	return errors.Join(err, update(tx.DB, e,
		"status", "failure", "attempts", "total", "row_count", "left_out", "erased", "size", "sha256", "finished_at", "expires_at"))
}

// overtakenBy returns the users erased during the attempt whom its file still shows.
func (a *attempt) overtakenBy(file *exportFile, e *models.Export, result *written) (*roaring64.Bitmap, error) {
	if _, streamed := a.shelf.(stream); streamed {
		return roaring64.New(), nil // What has left through a pipe cannot be called back.
	}
	erased, err := decodeIDs(file.ErasedIDs)
	if err == nil && slices.Equal(e.Columns, a.export.Columns) {
		erased.And(result.members)
	}
	return erased, err
}

func storeMembers(tx *database.Tx, e *models.Export, members *roaring64.Bitmap) error {
	encoded, err := encodeIDs(members)
	if err != nil || encoded == nil {
		return err
	}
	return tx.Exec("INSERT INTO export_members VALUES (?, ?)", e.ID, encoded).Error
}

func (a *attempt) offer(tx *database.Tx, e *models.Export) error {
	first := e.FinishedAt == nil
	e.Status = models.ExportCompleted
	if first {
		e.FinishedAt = new(a.Now())
	}
	if !e.Stored {
		return errors.Join(discard(tx, e, fileCurrent), a.recordDownload(tx, models.CommandCaller(a.workspace), e, "command"))
	}
	err := tx.Exec("UPDATE exports SET erasures_wait_until = clock_timestamp() + make_interval(secs => ?) WHERE id = ? AND erasures_wait_until > now()",
		quietSeconds, e.ID).Error
	if !first {
		return errors.Join(err, a.record(tx, models.SystemCaller(a.workspace), "export.rewritten", e))
	}
	e.ExpiresAt = new(e.FinishedAt.Add(lifetime))
	return errors.Join(err, a.record(tx, models.SystemCaller(a.workspace), "export.completed", e),
		a.systems.Notify(tx, e.WorkspaceID, models.EventExportReady, e.ID))
}

// withdraw stops offering a locked export's file, and queues its rewrite unless that is under way.
func (s *Service) withdraw(tx *database.Tx, e *models.Export) error {
	if e.Status == models.ExportRewriting {
		return nil
	}
	e.Status = models.ExportRewriting
	if err := update(tx.DB, e, "status"); err != nil || !e.Stored {
		return err
	}
	return s.Jobs.Enqueue(tx, rewriteArgs{WorkspaceID: e.WorkspaceID, ExportID: e.ID})
}
