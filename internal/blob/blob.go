// Package blob keeps encrypted files on local disk or in S3-compatible storage.
//
// A key is a path such as "exports/12/3", made of letters, digits and "-_.=:@+". No part may start
// with a dot, and no key may be the folder of another. Keys are not encrypted: use ids, never names.
// A failure of the storage is a *models.Error whose message is safe to show and to store.
package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"userdesk/internal/keyring"
)

// Entry describes a stored file.
type Entry struct {
	Key      string
	Modified time.Time
}

// backend stores bytes that are already encrypted.
type backend interface {
	create(ctx context.Context, key string) (draft, error)
	open(ctx context.Context, key string) (file source, size int64, err error)
	remove(ctx context.Context, key string) error
	list(ctx context.Context, prefix string) iter.Seq2[Entry, error]
	// removeDrafts removes the unfinished writes under prefix whose time is stale.
	removeDrafts(ctx context.Context, prefix string, stale func(time.Time) bool) error
}

// draft is an unfinished write.
type draft interface {
	io.Writer
	commit() error
	abort()
}

type source interface {
	io.ReaderAt
	io.Closer
}

// Store is the file storage of an installation. It is safe for concurrent use.
type Store struct {
	backend  backend
	keys     *keyring.Keyring
	location string
}

// Open returns the store at storageURL, or in dataDir if that is empty. It does not contact the storage.
func Open(_ context.Context, storageURL, dataDir string, keys *keyring.Keyring) (*Store, error) {
	location, err := url.Parse(storageURL)
	switch {
	case storageURL == "":
		location = &url.URL{Scheme: "file", Path: filepath.Join(dataDir, "files")}
	case err != nil || location.Scheme != "s3" && (location.Scheme != "file" || location.Host != "" || !filepath.IsAbs(location.Path)):
		return nil, errors.New("USERDESK_STORAGE_URL must look like s3://bucket/prefix?endpoint=https://host or file:///absolute/folder")
	}
	if location.Scheme == "file" {
		root := filepath.Clean(location.Path)
		return &Store{backend: disk{root: root}, keys: keys, location: root}, nil
	}
	bucket, err := openBucket(location)
	if err != nil {
		return nil, fmt.Errorf("USERDESK_STORAGE_URL: %w", err)
	}
	return &Store{backend: bucket, keys: keys, location: "s3://" + location.Host + location.Path}, nil
}

// Location says where the files are, without credentials.
func (s *Store) Location() string { return s.location }

// Put stores a small file in one step.
func (s *Store) Put(ctx context.Context, key string, content []byte) error {
	w, err := s.Create(ctx, key)
	if err != nil {
		return err
	}
	defer w.Abort()
	if _, err := w.Write(content); err != nil {
		return err
	}
	return w.Commit()
}

// Get reads a small file in one step.
func (s *Store) Get(ctx context.Context, key string) ([]byte, error) {
	r, err := s.Open(ctx, key)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

// Delete removes a file. One that is missing is no error.
func (s *Store) Delete(ctx context.Context, key string) error {
	if err := checkKey(key); err != nil {
		return err
	}
	return explain(s.backend.remove(ctx, key))
}

// List yields the finished files whose key starts with prefix, in the byte order of their keys.
// It ends after yielding an error.
func (s *Store) List(ctx context.Context, prefix string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		if err := checkKey(prefix + "x"); err != nil {
			yield(Entry{}, err)
			return
		}
		for entry, err := range s.backend.list(ctx, prefix) {
			if err != nil {
				yield(Entry{}, explain(err))
				return
			}
			// Whatever else lies in the folder or bucket is not ours.
			if keyPattern.MatchString(entry.Key) && !yield(entry, nil) {
				return
			}
		}
	}
}

// DeletePrefix removes every file and every unfinished write whose key starts with prefix.
// End the prefix with "/": "exports/1" also matches "exports/12".
func (s *Store) DeletePrefix(ctx context.Context, prefix string) error {
	if err := checkKey(strings.TrimSuffix(prefix, "/")); err != nil {
		return err
	}
	// Drafts go first, so that none can be committed behind the listing.
	if err := s.backend.removeDrafts(ctx, prefix, func(time.Time) bool { return true }); err != nil {
		return explain(err)
	}
	for entry, err := range s.List(ctx, prefix) {
		if err != nil {
			return err
		}
		if err := s.Delete(ctx, entry.Key); err != nil {
			return err
		}
	}
	return nil
}

// SweepUnfinished removes the unfinished writes that began (on disk: were last written to) before a time.
func (s *Store) SweepUnfinished(ctx context.Context, before time.Time) error {
	return explain(s.backend.removeDrafts(ctx, "", before.After))
}

var keyPattern = regexp.MustCompile(`^[\w=:@+-][\w.=:@+-]*(/[\w=:@+-][\w.=:@+-]*)*$`)

func checkKey(key string) error {
	if !keyPattern.MatchString(key) {
		return errInvalidKey
	}
	return nil
}
