package export

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"gorm.io/gorm/clause"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/models"
)

const (
	// linkLifetime is how long a download may take to begin.
	linkLifetime = 60 * time.Second
	linkPurpose  = "export download link"
	// A download under way asks whether its file still stands after this many bytes, or after watchEvery.
	recheckBytes = 1 << 20
)

var errWithdrawn = models.Errorf(models.KindGone, "The file has changed or been removed since this link was made. Ask for a new link.")

// LinkOptions shapes a download link.
type LinkOptions struct {
	// FileName is the name to save the file under. Empty gives the workspace, the id and the date.
	FileName string
	// Secrets says that the caller is a key with the users:secrets scope.
	Secrets bool
}

// ticket is what a link holds, sealed.
type ticket struct {
	Link        string       `json:"l"`
	WorkspaceID int64        `json:"w"`
	ExportID    int64        `json:"e"`
	SHA256      string       `json:"s"`
	Actor       models.Actor `json:"a"`
	FileName    string       `json:"n"`
	ExpiresAt   time.Time    `json:"x"`
}

// Link returns an absolute URL that serves the export's present file, to whoever has it, for 60 seconds.
func (s *Service) Link(caller models.Caller, e *models.Export, options LinkOptions) (string, error) {
	if err := allow(caller); err != nil {
		return "", err
	}
	switch {
	case e.WorkspaceID != caller.Workspace.ID:
		return "", models.NotFound("export")
	case e.Secrets && !options.Secrets:
		return "", models.Errorf(models.KindForbidden, "The file holds sign-in secrets. Only a key with the users:secrets scope can download it.")
	case e.Status == models.ExportRewriting:
		return "", models.Errorf(models.KindConflict, "The file is being made again without someone who was erased. Try again in a moment.")
	case e.Status.Pending():
		return "", models.Errorf(models.KindConflict, "The file is not ready yet.")
	case !e.Downloadable():
		return "", models.Errorf(models.KindGone, "This export has no file to download. Run it again to get one.")
	}
	name := fmt.Sprintf("%s-users-%s-%d.%s", caller.Workspace.Key, e.FinishedAt.Format(time.DateOnly), e.ID, e.Format.Extension())
	sealed, err := json.Marshal(ticket{
		Link: rand.Text(), WorkspaceID: e.WorkspaceID, ExportID: e.ID, SHA256: e.SHA256,
		Actor: caller.Actor, FileName: cmp.Or(options.FileName, name), ExpiresAt: s.Now().Add(linkLifetime),
	})
	return s.Config.BaseURL + "/downloads/" + s.Keyring.SealToken(linkPurpose, sealed), err
}

// Download is an open export file. Reading fails once the file is withdrawn, or where it is damaged.
type Download struct {
	Export   *models.Export
	FileName string

	service *Service
	ctx     context.Context
	file    *exportFile
	reader  *blob.Reader
	// unchecked counts the bytes read since checkedAt.
	unchecked int
	checkedAt time.Time
}

// Open redeems a link's token, and records the download. The caller must close the result, which outlives ctx.
func (s *Service) Open(ctx context.Context, token string) (*Download, error) {
	var t ticket
	sealed, err := s.Keyring.OpenToken(linkPurpose, token)
	if err != nil || json.Unmarshal(sealed, &t) != nil {
		return nil, models.Errorf(models.KindForbidden, "This download link is not valid.")
	}
	if !s.Now().Before(t.ExpiresAt) {
		return nil, models.Errorf(models.KindGone, "This download link has expired: each lasts 60 seconds. Ask for a new link.")
	}
	workspace, err := s.Workspace(ctx, t.WorkspaceID)
	if err != nil {
		return nil, err
	}
	d := &Download{FileName: t.FileName, service: s, ctx: context.WithoutCancel(ctx)}
	// Recorded under the export's lock, so that an erasure either sees the download or prevents it.
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		if d.Export, err = s.lock(tx, t.WorkspaceID, t.ExportID); err != nil {
			return err
		}
		if !d.Export.Downloadable() || d.Export.SHA256 != t.SHA256 {
			return errWithdrawn
		}
		if d.file, err = fileOf(tx.DB, t.ExportID, fileCurrent); err != nil {
			return err
		}
		return s.recordDownload(tx, models.Caller{Workspace: workspace, Actor: t.Actor}, d.Export, t.Link)
	})
	if err != nil {
		return nil, err
	}
	if d.reader, err = s.Blobs.Open(ctx, d.file.data()); err != nil {
		return nil, d.noteDamage(err)
	}
	return d, nil
}

func (s *Service) recordDownload(tx *database.Tx, caller models.Caller, e *models.Export, link string) error {
	added := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&models.ExportDownload{ExportID: e.ID, Link: link, Actor: caller.Actor, At: s.Now()})
	if added.Error != nil || added.RowsAffected == 0 {
		return added.Error
	}
	return s.record(tx, caller, "export.downloaded", e)
}

// Downloads lists the latest downloads of an export, newest first.
func (s *Service) Downloads(ctx context.Context, e *models.Export) (downloads []models.ExportDownload, err error) {
	const most = 100
	err = s.DB.Gorm(ctx).Order("at DESC").Limit(most).Find(&downloads, "export_id = ?", e.ID).Error
	return downloads, err
}

// Read implements io.Reader.
func (d *Download) Read(p []byte) (int, error) {
	if d.unchecked >= recheckBytes || time.Since(d.checkedAt) >= watchEvery {
		var stands bool
		err := d.service.DB.Gorm(d.ctx).Raw("SELECT EXISTS (SELECT FROM export_files WHERE id = ? AND state = ? AND erased_ids IS NULL)",
			d.file.ID, fileCurrent).Scan(&stands).Error
		if err != nil || !stands {
			return 0, cmp.Or[error](err, errWithdrawn)
		}
		d.unchecked, d.checkedAt = 0, time.Now()
	}
	n, err := d.reader.Read(p)
	d.unchecked += n
	if err != nil && !errors.Is(err, io.EOF) {
		err = d.noteDamage(err)
	}
	return n, err
}

// Seek implements io.Seeker.
func (d *Download) Seek(offset int64, whence int) (int64, error) {
	return d.reader.Seek(offset, whence)
}

// Size returns the file's length.
func (d *Download) Size() int64 { return d.reader.Size() }

// Close releases the file.
func (d *Download) Close() error { return d.reader.Close() }

// noteDamage fails an export whose file is damaged or missing, so that it is not offered again.
func (d *Download) noteDamage(cause error) error {
	if errors.Is(cause, blob.ErrNotFound) {
		cause = errFileMissing
	} else if !errors.Is(cause, blob.ErrDamaged) {
		return cause
	}
	err := d.service.DB.Transact(d.ctx, func(tx *database.Tx) error {
		e, err := d.service.lock(tx, d.file.WorkspaceID, d.file.ExportID)
		if err != nil {
			return err
		}
		if current, err := fileOf(tx.DB, e.ID, fileCurrent); err != nil || current.ID != d.file.ID {
			return errWithdrawn
		}
		return d.service.end(tx, e, models.ExportFailed, cause.Error())
	})
	return cmp.Or(err, cause)
}
