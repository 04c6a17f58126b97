package directory

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/models"
)

const (
	// MaxFileBytes is the largest file that a user can own.
	MaxFileBytes = 256 << 20
	maxFileName  = 255
	// abandonedUpload is how long an upload may take before what it stored is purged.
	abandonedUpload = 6 * time.Hour
)

// filePurge is a stored file that is due to be deleted.
type filePurge struct {
	BlobKey     string `gorm:"primaryKey"`
	WorkspaceID int64
	UserID      int64
	PurgeAt     time.Time
}

// AddFile stores content, encrypted, as a file of the user whose sub or external id is id.
func (s *Service) AddFile(ctx context.Context, caller models.Caller, id, name string, content io.Reader) (*models.UserFile, error) {
	if strings.TrimSpace(name) == "" || models.CheckText("", name, maxFileName) != nil || strings.ContainsFunc(name, unicode.IsControl) {
		return nil, models.Invalid("name", "A file needs a name of 1 to %d characters, on one line.", maxFileName)
	}
	user, err := s.Get(ctx, caller.Workspace, id)
	if err != nil {
		return nil, err
	}
	if user.Restricted() {
		return nil, errRestricted
	}
	file := &models.UserFile{
		WorkspaceID: caller.Workspace.ID, UserID: user.ID, Name: name,
		BlobKey: fmt.Sprintf("files/%d/%s", caller.Workspace.ID, uuid.NewString()),
	}
	// Listed for purging first, so that a crash leaves no file that nothing knows of.
	unowned := filePurge{file.BlobKey, file.WorkspaceID, user.ID, s.Now().Add(abandonedUpload)}
	if err := s.DB.Gorm(ctx).Create(&unowned).Error; err != nil {
		return nil, err
	}
	if err = s.storeFile(ctx, file, content); err == nil {
		err = s.DB.Transact(ctx, func(tx *database.Tx) error { return s.adoptFile(tx, caller, user, file) })
	}
	if err != nil {
		ctx = context.WithoutCancel(ctx)
		if models.IsKind(err, models.KindNotFound) {
			// The user was erased meanwhile, and that may have purged the listing before the file was whole.
			err = errors.Join(err, s.Blobs.Delete(ctx, file.BlobKey))
		}
		// By the listing, which is gone if a commit that seemed to fail went through after all.
		return nil, errors.Join(err, s.purge(ctx, "blob_key = ?", file.BlobKey))
	}
	return file, nil
}

func (s *Service) storeFile(ctx context.Context, file *models.UserFile, content io.Reader) error {
	stored, err := s.Blobs.Create(ctx, file.BlobKey)
	if err != nil {
		return err
	}
	defer stored.Abort()
	checksum := sha256.New()
	if file.Size, err = io.Copy(io.MultiWriter(stored, checksum), io.LimitReader(content, MaxFileBytes+1)); err != nil {
		return err
	}
	if file.Size > MaxFileBytes {
		return models.Errorf(models.KindTooLarge, "The file is larger than the limit of 256 MiB.")
	}
	file.SHA256 = hex.EncodeToString(checksum.Sum(nil))
	return stored.Commit()
}

func (s *Service) adoptFile(tx *database.Tx, caller models.Caller, user *models.User, file *models.UserFile) error {
	if _, err := s.lockUnrestricted(tx, caller.Workspace, user.Sub); err != nil {
		return err
	}
	if err := tx.Delete(&filePurge{BlobKey: file.BlobKey}).Error; err != nil {
		return err
	}
	if err := tx.Create(file).Error; err != nil {
		return err
	}
	return s.record(tx.DB, caller, "file.added", user.ID, "")
}

// Files lists a user's files, newest first.
func (s *Service) Files(ctx context.Context, workspace *models.Workspace, user *models.User) ([]models.UserFile, error) {
	var files []models.UserFile
	err := ownedBy(s.DB.Gorm(ctx), workspace, user).Order("id DESC").Find(&files).Error
	return files, err
}

// OpenFile opens one of a user's files for download, and audits that.
func (s *Service) OpenFile(ctx context.Context, caller models.Caller, user *models.User, fileID int64) (*models.UserFile, *blob.Reader, error) {
	var file models.UserFile
	if err := ownedBy(s.DB.Gorm(ctx), caller.Workspace, user).Take(&file, "id = ?", fileID).Error; err != nil {
		return nil, nil, database.OrNotFound(err, "file")
	}
	if err := s.record(s.DB.Gorm(ctx), caller, "file.downloaded", user.ID, ""); err != nil {
		return nil, nil, err
	}
	// The download goes on after the request's handler has returned.
	content, err := s.Blobs.Open(context.WithoutCancel(ctx), file.BlobKey)
	return &file, content, err
}

// DeleteFile deletes one of a user's files.
func (s *Service) DeleteFile(ctx context.Context, caller models.Caller, user *models.User, fileID int64) error {
	var file models.UserFile
	err := s.DB.Transact(ctx, func(tx *database.Tx) error {
		if _, err := s.lockUnrestricted(tx, caller.Workspace, user.Sub); err != nil {
			return err
		}
		if err := ownedBy(tx.DB, caller.Workspace, user).Take(&file, "id = ?", fileID).Error; err != nil {
			return database.OrNotFound(err, "file")
		}
		if err := tx.Delete(&file).Error; err != nil {
			return err
		}
		if err := tx.Create(&filePurge{file.BlobKey, file.WorkspaceID, user.ID, s.Now()}).Error; err != nil {
			return err
		}
		return s.record(tx.DB, caller, "file.deleted", user.ID, "")
	})
	if err != nil {
		return err
	}
	return s.purge(ctx, "blob_key = ?", file.BlobKey)
}

// PurgeDueFiles deletes from storage each file whose time has come.
func (s *Service) PurgeDueFiles(ctx context.Context) error {
	return s.purge(ctx, "purge_at <= ?", s.Now())
}

func (s *Service) purge(ctx context.Context, condition string, value any) error {
	var due []filePurge
	return s.DB.Gorm(ctx).Where(condition, value).FindInBatches(&due, MaxBatch, func(*gorm.DB, int) error {
		for _, file := range due {
			if err := s.Blobs.Delete(ctx, file.BlobKey); err != nil {
				return err
			}
		}
		return s.DB.Gorm(ctx).Delete(&due).Error
	}).Error
}
