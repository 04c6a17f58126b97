package importer

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io"
	"path"
	"strings"

	"userdesk/internal/database"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/importer/reader"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// Upload is a file to import.
type Upload struct {
	Name    string
	Content io.Reader
	// Size, if known, lets a file that is too large be refused before it is read.
	Size int64
	// Mode is how far to go. After ImportInspect the import waits for Start; the other modes run to their end.
	Mode    models.ImportMode
	Options Options
}

// Create stores an upload, encrypted, and has a worker take it on.
func (s *Service) Create(ctx context.Context, caller models.Caller, upload Upload) (*Import, error) {
	return s.create(ctx, caller, upload, true)
}

func (s *Service) create(ctx context.Context, caller models.Caller, upload Upload, enqueue bool) (*Import, error) {
	if err := errors.Join(checkMode(upload.Mode), upload.Options.Check()); err != nil {
		return nil, models.AsError(err)
	}
	if upload.Size > MaxFileBytes {
		return nil, reader.ErrTooLarge
	}
	imp := &Import{Import: models.Import{
		WorkspaceID: caller.Workspace.ID, Author: caller.Actor, Status: models.ImportUploading,
		Mode: upload.Mode, Attended: upload.Mode == models.ImportInspect, HasUpload: true,
	}}
	// The row comes first, so that no file is ever in storage without one.
	if err := s.DB.Gorm(ctx).Create(&imp.Import).Error; err != nil {
		return nil, err
	}
	var stored *Import
	err := s.Jobs.WithLease(ctx, leaseName(imp.ID), func(ctx context.Context, lease *jobs.Lease) error {
		size, content, err := s.store(ctx, imp.ID, upload)
		if err != nil {
			return err
		}
		stored, err = s.advance(ctx, lease, imp, func(tx *database.Tx, imp *Import) error {
			imp.Status, imp.Size = models.ImportQueued, size
			imp.Details = Details{FileName: fileName(upload.Name), Options: upload.Options, Content: content}
			imp.Digest = s.digest(content, upload.Options)
			return s.record(tx, caller, "import.uploaded", imp)
		})
		return err
	})
	if err != nil {
		return nil, s.abandonUpload(context.WithoutCancel(ctx), imp, err)
	}
	if enqueue {
		// Not in the transaction above, where a worker could find the lease still held. If this fails, the sweep does it.
		_ = s.Jobs.Revive(ctx, leaseName(imp.ID), importJob{WorkspaceID: imp.WorkspaceID, ImportID: imp.ID})
	}
	return stored, nil
}

func (s *Service) store(ctx context.Context, id int64, upload Upload) (size int64, sum []byte, err error) {
	file, err := s.Blobs.Create(ctx, uploadKey(id))
	if err != nil {
		return 0, nil, err
	}
	defer file.Abort()
	hash := sha256.New()
	size, err = io.Copy(io.MultiWriter(file, hash), io.LimitReader(upload.Content, MaxFileBytes+1))
	switch {
	case models.IsKind(err, models.KindInternal) && ctx.Err() == nil:
		return 0, nil, models.Invalid("file", "The file could not be read to its end. Nothing was imported; try again.")
	case err != nil:
		return 0, nil, err
	case size > MaxFileBytes:
		return 0, nil, reader.ErrTooLarge
	case size == 0 && !mayBeEmpty(upload.Name):
		return 0, nil, models.Invalid("file", "The file is empty.")
	}
	return size, hash.Sum(nil), file.Commit()
}

// mayBeEmpty reports whether the name is that of NDJSON, in which a list of nobody has no bytes at all.
func mayBeEmpty(name string) bool {
	extension := path.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	return extension == ".ndjson" || extension == ".jsonl"
}

// abandonUpload leaves no trace of an upload that did not finish, and returns why. What it cannot remove, the sweep does.
func (s *Service) abandonUpload(ctx context.Context, imp *Import, cause error) error {
	if now, err := s.Get(ctx, &models.Workspace{ID: imp.WorkspaceID}, imp.ID); err == nil && now.Ended() {
		cause = models.Errorf(models.KindConflict, "The upload was stopped by a cancellation, or by an erasure in this workspace. Upload the file again.")
	}
	_ = s.discardUpload(ctx, imp.ID)
	return cause
}

func (s *Service) discardUpload(ctx context.Context, id int64) error {
	if err := s.deleteUpload(ctx, id); err != nil {
		return err
	}
	return s.DB.Gorm(ctx).Exec("DELETE FROM imports WHERE id = ? AND status = ?", id, models.ImportUploading).Error
}

// digest stands for the content and for all that was said about how to read it.
func (s *Service) digest(content []byte, options Options) []byte {
	encoded, _ := json.Marshal(options) // Text always encodes.
	return s.Keyring.Hash("import digest", string(content), string(encoded))
}

// fileName drops the folders that some browsers send.
func fileName(name string) string {
	if name == "" {
		return ""
	}
	return mapping.Shorten(path.Base(strings.ReplaceAll(name, `\`, "/")))
}
