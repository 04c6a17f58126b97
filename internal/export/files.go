package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"gorm.io/gorm"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/models"
)

const storagePrefix = "exports/"

type fileState string

const (
	fileDraft     fileState = "draft"
	fileCurrent   fileState = "current"
	fileDiscarded fileState = "discarded"
)

// exportFile is one attempt's data and index. Each has keys of its own, so that a stale worker can harm only its own.
type exportFile struct {
	ID          int64
	WorkspaceID int64
	ExportID    int64
	State       fileState
	ErasedIDs   []byte `gorm:"column:erased_ids"`
}

func (f *exportFile) folder() string { return fmt.Sprintf("%s%d/%d/", storagePrefix, f.ExportID, f.ID) }
func (f *exportFile) data() string   { return f.folder() + "data" }
func (f *exportFile) index() string  { return f.folder() + "index" }

func fileOf(db *gorm.DB, exportID int64, state fileState) (*exportFile, error) {
	var file exportFile
	err := db.Take(&file, "export_id = ? AND state = ?", exportID, state).Error
	return &file, database.OrNotFound(err, "export file")
}

func discard(tx *database.Tx, e *models.Export, states ...fileState) error {
	return tx.Model(&exportFile{}).Where("export_id = ? AND state IN ?", e.ID, states).Update("state", fileDiscarded).Error
}

// removeDiscarded deletes a workspace's discarded files from storage.
func (s *Service) removeDiscarded(ctx context.Context, workspaceID int64) error {
	var files []*exportFile
	if err := s.DB.Gorm(ctx).Omit("erased_ids").Find(&files, "workspace_id = ? AND state = ?", workspaceID, fileDiscarded).Error; err != nil {
		return err
	}
	for _, file := range files {
		if err := s.Blobs.DeletePrefix(ctx, file.folder()); err != nil {
			return err
		}
		if err := s.DB.Gorm(ctx).Delete(file).Error; err != nil {
			return err
		}
	}
	return nil
}

// tidy is removeDiscarded where the sweep can make up for a failure.
func (s *Service) tidy(ctx context.Context, workspaceID int64) {
	if err := s.removeDiscarded(ctx, workspaceID); err != nil && ctx.Err() == nil {
		s.Log.WarnContext(ctx, "export files were not removed", "workspace", workspaceID, "cause", database.SafeCause(err))
	}
}

// removeOrphans deletes what a worker stored after it had been given up on, or before a restore.
func (s *Service) removeOrphans(ctx context.Context) error {
	for entry, err := range s.Blobs.List(ctx, storagePrefix) {
		if err != nil {
			return err
		}
		var file exportFile
		if n, _ := fmt.Sscanf(strings.TrimPrefix(entry.Key, storagePrefix), "%d/%d/", &file.ExportID, &file.ID); n != 2 {
			continue
		}
		var owners int64
		err = s.DB.Gorm(ctx).Model(&file).Where("id = ? AND export_id = ?", file.ID, file.ExportID).Count(&owners).Error
		if err == nil && owners == 0 {
			err = s.Blobs.Delete(ctx, entry.Key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// shelf is where an export's files lie: the encrypted storage, or a folder beside the command's output.
type shelf interface {
	create(ctx context.Context, key string) (draft, error)
	open(ctx context.Context, key string) (source, error)
	// remove deletes both parts of a file.
	remove(ctx context.Context, file *exportFile) error
}

type draft interface {
	io.Writer
	Commit() error
	Abort()
}

type source interface {
	io.ReadSeekCloser
	io.ReaderAt
}

type storage struct{ blobs *blob.Store }

func (s storage) create(ctx context.Context, key string) (draft, error) {
	return s.blobs.Create(ctx, key)
}

func (s storage) open(ctx context.Context, key string) (source, error) {
	reader, err := s.blobs.Open(ctx, key)
	if errors.Is(err, blob.ErrNotFound) {
		return nil, errFileMissing
	}
	return reader, err
}

func (s storage) remove(ctx context.Context, file *exportFile) error {
	return s.blobs.DeletePrefix(ctx, file.folder())
}

var errFileMissing = models.Errorf(models.KindGone, "The export's file is missing from storage.")

func decodeIDs(stored []byte) (*roaring64.Bitmap, error) {
	ids := roaring64.New()
	if len(stored) == 0 {
		return ids, nil
	}
	return ids, ids.UnmarshalBinary(stored)
}

// encodeIDs gives nil for no ids.
func encodeIDs(ids *roaring64.Bitmap) ([]byte, error) {
	if ids.IsEmpty() {
		return nil, nil
	}
	ids.RunOptimize()
	return ids.MarshalBinary()
}

// storeErased sets the erased users whom the file may hold.
func (f *exportFile) storeErased(tx *database.Tx, ids *roaring64.Bitmap) (err error) {
	if f.ErasedIDs, err = encodeIDs(ids); err != nil {
		return err
	}
	return tx.Model(f).Select("state", "erased_ids").Updates(f).Error
}
