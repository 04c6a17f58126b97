package privacy

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/models"
)

// PackageDays is how long an access package is kept.
const PackageDays = 30

// packageJob makes the package of one access request.
type packageJob struct {
	WorkspaceID int64 `json:"workspace_id"`
	RequestID   int64 `json:"request_id"`
}

func (packageJob) Kind() string { return "access_package" }

// InsertOpts leaves trying again to the sweep.
func (packageJob) InsertOpts() river.InsertOpts { return river.InsertOpts{MaxAttempts: 1} }

func (j packageJob) lease() string { return fmt.Sprintf("access package %d", j.RequestID) }

// folder holds the file of each attempt.
func (j packageJob) folder() string { return fmt.Sprintf("access/%d/%d/", j.WorkspaceID, j.RequestID) }

// AskForPackage has a user's package made now: under their open access request, or else under a new one.
func (s *Service) AskForPackage(ctx context.Context, caller models.Caller, user *models.User) (*models.Request, error) {
	standing, err := s.StandingOf(ctx, caller.Workspace, user)
	if err != nil {
		return nil, err
	}
	for _, r := range standing.Requests {
		if r.Type == models.RequestAccess && r.Open() {
			return s.urge(ctx, caller, r)
		}
	}
	return s.Open(ctx, caller, user.Sub, Opening{Type: models.RequestAccess})
}

func (s *Service) workPackage(ctx context.Context, job *river.Job[packageJob]) error {
	return s.makePackage(ctx, job.Args)
}

func (s *Service) makePackage(ctx context.Context, job packageJob) error {
	workspace, err := s.Workspace(ctx, job.WorkspaceID)
	if err != nil {
		return err
	}
	return s.Jobs.WithLease(ctx, job.lease(), func(ctx context.Context, lease *jobs.Lease) error {
		r, err := s.beginPackage(ctx, workspace, job.RequestID)
		if err == nil && r != nil {
			err = s.storePackage(ctx, workspace, r, job, lease)
		}
		return s.setBack(ctx, workspace, []int64{job.RequestID}, err)
	})
}

// beginPackage returns nil for a request that is not due. Its expiry is set first, so that no crash leaves a file that nothing knows of.
func (s *Service) beginPackage(ctx context.Context, workspace *models.Workspace, id int64) (r *models.Request, err error) {
	err = s.locked(ctx, workspace, func(tx *database.Tx) error {
		due, err := s.loadDue(tx, []int64{id})
		if err != nil {
			return err
		}
		if _, err := s.matchAgain(tx, workspace, due); err != nil {
			return err
		}
		begun, err := selectIDs(tx, "UPDATE requests SET status = 'running', updated_at = @now, package_expires_at = @expiry WHERE id = @id AND "+isDue+" RETURNING id",
			pgx.NamedArgs{"id": id, "now": s.Now(), "expiry": s.Now().AddDate(0, 0, PackageDays)})
		if err == nil && len(begun) > 0 {
			r, err = loadRequest(tx.DB, workspace, id)
		}
		return err
	})
	return r, err
}

func (s *Service) storePackage(ctx context.Context, workspace *models.Workspace, r *models.Request, job packageJob, lease *jobs.Lease) error {
	if err := s.Blobs.DeletePrefix(ctx, job.folder()); err != nil {
		return err
	}
	r.PackageKey = job.folder() + lease.Token
	file, err := s.Blobs.Create(ctx, r.PackageKey)
	if err != nil {
		return err
	}
	defer file.Abort()
	checksum, size := sha256.New(), new(byteCount)
	if err := s.writePackage(ctx, io.MultiWriter(file, checksum, size), workspace, r); err != nil {
		return err
	}
	if err := file.Commit(); err != nil {
		return err
	}
	r.PackageSize, r.PackageSHA256 = int64(*size), hex.EncodeToString(checksum.Sum(nil))
	err = s.DB.Transact(ctx, func(tx *database.Tx) error { return s.publishPackage(tx, workspace, r, lease) })
	if errors.Is(err, jobs.ErrLeaseLost) {
		return errors.Join(err, s.Blobs.Delete(context.WithoutCancel(ctx), r.PackageKey))
	}
	return err
}

// publishPackage reports a lost lease too if an erasure closed the request meanwhile: either way the file must go.
func (s *Service) publishPackage(tx *database.Tx, workspace *models.Workspace, r *models.Request, lease *jobs.Lease) error {
	if err := lease.Fence(tx); err != nil {
		return err
	}
	if _, err := s.users.LockWrites(tx, workspace); err != nil {
		return err
	}
	published := tx.Exec("UPDATE requests SET package_key = ?, package_size = ?, package_sha256 = ? WHERE id = ? AND status = 'running'",
		r.PackageKey, r.PackageSize, r.PackageSHA256, r.ID)
	if published.Error != nil {
		return published.Error
	}
	if published.RowsAffected == 0 {
		return jobs.ErrLeaseLost
	}
	return s.markCompleted(tx, workspace, s.Now(), r.ID)
}

type byteCount int64

func (n *byteCount) Write(p []byte) (int, error) {
	*n += byteCount(len(p))
	return len(p), nil
}

// OpenPackage opens a request's access package, a ZIP file, for download, and records that. PackageName is what to call it.
func (s *Service) OpenPackage(ctx context.Context, caller models.Caller, id int64) (r *models.Request, content *blob.Reader, err error) {
	err = s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		switch r, err = loadRequest(tx.DB, caller.Workspace, id); {
		case err != nil:
			return err
		case r.Type != models.RequestAccess:
			return models.Errorf(models.KindNotFound, "Only an access request has a package.")
		case r.Status != models.RequestCompleted:
			return conflict("The request is %s. It gets its package once it is completed.", r.Status)
		case !r.HasPackage(s.Now()):
			return models.Errorf(models.KindGone, "The package was deleted: after %d days, or when the person was erased.", PackageDays)
		}
		return s.record(tx, caller, event{kind: models.EventDownloaded}, id)
	})
	if err != nil {
		return nil, nil, err
	}
	// The download goes on after the request's handler has returned.
	content, err = s.Blobs.Open(context.WithoutCancel(ctx), r.PackageKey)
	return r, content, err
}

// PackageName is the file name of a request's package.
func PackageName(r *models.Request) string { return "access-" + r.Reference + ".zip" }

func (s *Service) deleteExpiredPackages(ctx context.Context) error {
	var expired []packageJob
	const isExpired = "package_expires_at IS NOT NULL AND (package_expires_at <= ? OR forgotten_at IS NOT NULL)"
	now := s.Now()
	if err := s.DB.Gorm(ctx).Raw("SELECT workspace_id, id AS request_id FROM requests WHERE "+isExpired, now).Scan(&expired).Error; err != nil {
		return err
	}
	for _, job := range expired {
		if err := s.Blobs.DeletePrefix(ctx, job.folder()); err != nil {
			return err
		}
		err := s.DB.Gorm(ctx).Exec("UPDATE requests SET package_key = '', package_sha256 = '', package_expires_at = NULL WHERE id = ? AND "+isExpired, job.RequestID, now).Error
		if err != nil {
			return err
		}
	}
	return nil
}
