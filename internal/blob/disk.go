package blob

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"userdesk/internal/writeback"
)

// draftMark cannot occur in a key. A draft lies beside its target, as NAME~RANDOM.
const draftMark = "~"

// disk is the backend for a local or mounted folder.
type disk struct{ root string }

func (d disk) path(key string) string { return filepath.Join(d.root, filepath.FromSlash(key)) }

func (d disk) create(_ context.Context, key string) (draft, error) {
	target := d.path(key)
	dir, name := filepath.Split(target)
	var err error
	// A concurrent delete may prune the folder between the two steps.
	for range 100 {
		var file *os.File
		if err = os.MkdirAll(dir, 0o700); err == nil {
			if file, err = os.CreateTemp(dir, name+draftMark+"*"); err == nil {
				return &diskDraft{File: writeback.File{File: file}, disk: d, target: target}, nil
			}
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return nil, err
}

func (d disk) open(_ context.Context, key string) (source, int64, error) {
	file, err := os.Open(d.path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, ErrNotFound
	}
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = ErrNotFound
	}
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, info.Size(), nil
}

// remove also prunes the folders that it empties, and syncs: an erased file must not return after a power cut.
func (d disk) remove(_ context.Context, key string) error {
	return d.removePath(d.path(key))
}

func (d disk) removePath(name string) error {
	if err := os.Remove(name); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	dir := filepath.Dir(name)
	for dir != d.root && syscall.Rmdir(dir) == nil {
		dir = filepath.Dir(dir)
	}
	return syncDir(dir)
}

func (d disk) list(ctx context.Context, prefix string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		dir, _ := path.Split(prefix)
		d.walk(ctx, dir, prefix, yield)
	}
}

// walk yields the files and drafts below dir in the order that S3 would, and reports whether to go on.
func (d disk) walk(ctx context.Context, dir, prefix string, yield func(Entry, error) bool) bool {
	entries, err := os.ReadDir(d.path(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return true
	}
	if err = errors.Join(err, ctx.Err()); err != nil {
		yield(Entry{}, err)
		return false
	}
	keyOf := func(entry fs.DirEntry) string {
		if entry.IsDir() {
			return dir + entry.Name() + "/"
		}
		return dir + entry.Name()
	}
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool {
		return !strings.HasPrefix(keyOf(entry), prefix) || entry.Name() == "lost+found"
	})
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(keyOf(a), keyOf(b)) })
	for _, entry := range entries {
		more := true
		if entry.IsDir() {
			more = d.walk(ctx, keyOf(entry), prefix, yield)
		} else if info, err := entry.Info(); err == nil {
			more = yield(Entry{Key: keyOf(entry), Modified: info.ModTime()}, nil)
		} else if !errors.Is(err, fs.ErrNotExist) {
			more = yield(Entry{}, err)
		}
		if !more {
			return false
		}
	}
	return true
}

func (d disk) removeDrafts(ctx context.Context, prefix string, stale func(time.Time) bool) error {
	for entry, err := range d.list(ctx, prefix) {
		if err == nil && strings.Contains(entry.Key, draftMark) && stale(entry.Modified) {
			err = d.remove(ctx, entry.Key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type diskDraft struct {
	writeback.File
	disk   disk
	target string
}

func (d *diskDraft) commit() error {
	if err := errors.Join(d.Sync(), d.Close()); err != nil {
		return err
	}
	if err := os.Rename(d.Name(), d.target); errors.Is(err, fs.ErrNotExist) {
		return errDraftGone
	} else if err != nil {
		return &fs.PathError{Op: "rename", Path: d.target, Err: err}
	}
	// Any folder on the way may be new.
	for dir := filepath.Dir(d.target); ; dir = filepath.Dir(dir) {
		if err := syncDir(dir); err != nil || dir == d.disk.root {
			return err
		}
	}
}

// abort leaves what it cannot remove to SweepUnfinished.
func (d *diskDraft) abort() {
	_ = d.Close()
	_ = d.disk.removePath(d.Name())
}

func syncDir(name string) error {
	dir, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil // A concurrent delete pruned it.
	}
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
