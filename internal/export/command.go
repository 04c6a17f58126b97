package export

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/internal/pause"
	"userdesk/internal/writeback"
	"userdesk/models"
)

// Observer is told how a command's export is going. Either function may be nil.
type Observer struct {
	// Waiting is called once if another export of the workspace has to end first.
	Waiting  func()
	Progress func(done, total int64)
}

// WriteFile runs an export in this process, into a file that appears at path only when it is whole.
func (s *Service) WriteFile(ctx context.Context, caller models.Caller, r Request, path string, observer Observer) (*models.Export, error) {
	e, err := s.prepare(ctx, caller, r)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(filepath.Dir(path), ".userdesk-export-")
	if err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	defer os.RemoveAll(dir)
	a := &attempt{Service: s, workspace: caller.Workspace, shelf: folder(dir), export: e, report: observer.Progress}
	if err := a.runHere(ctx, caller, observer.Waiting); err != nil {
		return nil, err
	}
	return a.export, os.Rename(folder(dir).path(a.draft.data()), path)
}

// WriteStream is WriteFile for a pipe. Someone erased while it runs is left out only if their row has yet to be written.
func (s *Service) WriteStream(ctx context.Context, caller models.Caller, r Request, out io.Writer, observer Observer) (*models.Export, error) {
	e, err := s.prepare(ctx, caller, r)
	if err != nil {
		return nil, err
	}
	a := &attempt{Service: s, workspace: caller.Workspace, shelf: stream{out}, export: e, report: observer.Progress}
	if err := a.runHere(ctx, caller, observer.Waiting); err != nil {
		return nil, err
	}
	return a.export, nil
}

// runHere waits for the workspace's turn, then creates the export and sees it through.
func (a *attempt) runHere(ctx context.Context, caller models.Caller, waiting func()) error {
	for {
		err := a.Jobs.WithLease(ctx, queueArgs{WorkspaceID: a.workspace.ID}.lease(), func(ctx context.Context, lease *jobs.Lease) error {
			a.lease = lease
			return a.runInTurn(ctx, caller)
		})
		if !errors.Is(err, jobs.ErrLeaseHeld) {
			return err
		}
		if waiting != nil {
			waiting()
			waiting = nil
		}
		if err := pause.For(ctx, watchEvery); err != nil {
			return err
		}
	}
}

func (a *attempt) runInTurn(ctx context.Context, caller models.Caller) error {
	if err := a.endAbandoned(ctx, a.lease, a.workspace.ID); err != nil {
		return err
	}
	a.export.Stored = false
	err := a.DB.Transact(ctx, func(tx *database.Tx) error { return a.insert(tx, caller, a.export) })
	for err == nil && a.export.Status.Pending() {
		err = a.run(ctx)
	}
	if err == nil && a.export.Status != models.ExportCompleted {
		return models.Errorf(models.KindConflict, "%s", a.export.Failure)
	}
	return err
}

// folder is a shelf of plain files, on the same file system as the command's output.
type folder string

func (f folder) path(key string) string {
	return filepath.Join(string(f), strings.ReplaceAll(key, "/", "-"))
}

func (f folder) create(_ context.Context, key string) (draft, error) {
	file, err := os.OpenFile(f.path(key), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	return plainDraft{&writeback.File{File: file}}, withoutPath(err)
}

func (f folder) open(_ context.Context, key string) (source, error) {
	file, err := os.Open(f.path(key))
	return file, withoutPath(err)
}

func (f folder) remove(_ context.Context, file *exportFile) error {
	return errors.Join(os.Remove(f.path(file.data())), os.Remove(f.path(file.index())))
}

type plainDraft struct{ file *writeback.File }

func (d plainDraft) Write(p []byte) (int, error) {
	n, err := d.file.Write(p)
	return n, withoutPath(err)
}

func (d plainDraft) Commit() error { return withoutPath(errors.Join(d.file.Sync(), d.file.Close())) }
func (d plainDraft) Abort()        { _ = d.file.Close() }

// withoutPath keeps a file's name, which may be a person's, out of the stored cause.
func withoutPath(err error) error {
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		return models.Errorf(models.KindUnavailable, "The file could not be written: %v.", failure.Err)
	}
	return err
}

// stream is a shelf that passes the data on, and keeps nothing.
type stream struct{ out io.Writer }

func (s stream) create(ctx context.Context, key string) (draft, error) {
	if strings.HasSuffix(key, "index") {
		return pipeDraft{ctx, io.Discard}, nil
	}
	return pipeDraft{ctx, s.out}, nil
}

func (stream) open(context.Context, string) (source, error) { return nil, errFileMissing }
func (stream) remove(context.Context, *exportFile) error    { return nil }

type pipeDraft struct {
	ctx context.Context
	out io.Writer
}

// Write gives up when the export is cancelled, so that a reader who has stopped cannot keep the workspace's turn.
func (d pipeDraft) Write(p []byte) (int, error) {
	done := make(chan error, 1)
	go func(own []byte) {
		_, err := d.out.Write(own)
		done <- err
	}(bytes.Clone(p))
	select {
	case err := <-done:
		return len(p), withoutPath(err)
	case <-d.ctx.Done():
		return 0, context.Cause(d.ctx)
	}
}

func (pipeDraft) Commit() error { return nil }
func (pipeDraft) Abort()        {}
