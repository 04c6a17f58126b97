package blob

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"regexp"
	"syscall"

	"github.com/minio/minio-go/v7"

	"userdesk/models"
)

// ErrNotFound means that no file has the key.
var ErrNotFound error = models.NotFound("file")

// ErrDamaged means that a stored file was altered, cut short, moved, or encrypted under another secret.
var ErrDamaged error = unavailable("A stored file is damaged, or was encrypted with another secret.").WithCode("file_damaged")

var (
	errInvalidKey = errors.New("not a valid storage key")
	errFinished   = errors.New("the write was already committed or aborted")
	errDraftGone  = unavailable("The unfinished file was removed from storage before it was complete.")
	errFull       = unavailable("File storage is full.")
)

func unavailable(format string, args ...any) *models.Error {
	return models.Errorf(models.KindUnavailable, format, args...).WithCode("storage_unavailable")
}

// explain replaces a backend's error, which may name paths, hosts and accounts, with its cause in plain words.
func explain(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	if known, ok := errors.AsType[*models.Error](err); ok {
		return known
	}
	if reply, ok := errors.AsType[minio.ErrorResponse](err); ok {
		return explainReply(reply)
	}
	errno, hasErrno := errors.AsType[syscall.Errno](err)
	_, onDisk := errors.AsType[*fs.PathError](err)
	switch {
	case errno == syscall.ENOSPC || errno == syscall.EDQUOT:
		return errFull
	case hasErrno && onDisk:
		return unavailable("File storage failed: %s.", errno.Error())
	case hasErrno:
		return unavailable("File storage cannot be reached: %s.", errno.Error())
	case errors.Is(err, context.DeadlineExceeded):
		return unavailable("File storage did not answer in time.")
	}
	return unavailable("File storage cannot be reached.")
}

var plainCode = regexp.MustCompile(`^[A-Za-z]{1,64}$`)

func explainReply(reply minio.ErrorResponse) error {
	switch {
	case reply.Code == minio.NoSuchUpload:
		return errDraftGone
	case reply.Code == minio.NoSuchBucket:
		return unavailable("The file storage's bucket does not exist.")
	case reply.StatusCode == http.StatusInsufficientStorage || reply.Code == "QuotaExceeded" || reply.Code == "XMinioAdminBucketQuotaExceeded":
		return errFull
	case reply.StatusCode == http.StatusForbidden || reply.StatusCode == http.StatusUnauthorized:
		return unavailable("File storage refused our credentials.")
	case plainCode.MatchString(reply.Code):
		return unavailable("File storage failed with status %d (%s).", reply.StatusCode, reply.Code)
	}
	return unavailable("File storage failed with status %d.", reply.StatusCode)
}
