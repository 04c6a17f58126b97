package blob_test

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"userdesk/internal/blob"
	"userdesk/internal/keyring"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
)

// overOnePart makes a write to S3 a multipart upload.
const overOnePart = 9 << 20

// storage is a store, and a way behind its back.
type storage struct {
	*blob.Store
	raw        func(key string) []byte
	setRaw     func(key string, content []byte)
	unfinished func() int
}

func open(t testing.TB, url, dataDir, secret string) *blob.Store {
	t.Helper()
	store, err := blob.Open(t.Context(), url, dataDir, keyring.New(secret))
	testenv.OK(t, err)
	return store
}

func onDiskAndS3(t *testing.T, test func(*testing.T, storage)) {
	t.Parallel()
	t.Run("disk", func(t *testing.T) {
		t.Parallel()
		store := open(t, "", t.TempDir(), "secret")
		path := func(key string) string { return filepath.Join(store.Location(), key) }
		test(t, storage{
			Store: store,
			raw: func(key string) []byte {
				content, err := os.ReadFile(path(key))
				testenv.OK(t, err)
				return content
			},
			setRaw: func(key string, content []byte) { testenv.OK(t, os.WriteFile(path(key), content, 0o600)) },
			unfinished: func() (count int) {
				testenv.OK(t, filepath.WalkDir(path(""), func(_ string, entry fs.DirEntry, err error) error {
					count += strings.Count(entry.Name(), "~")
					return err
				}))
				return count
			},
		})
	})
	t.Run("s3", func(t *testing.T) {
		t.Parallel()
		server := fakes3.Start(t)
		test(t, storage{open(t, server.URL, "", "secret"), server.Raw, server.SetRaw, server.Unfinished})
	})
}

func noise(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(content)
	return content
}

func (s storage) keys(t *testing.T, prefix string) (keys []string) {
	t.Helper()
	for entry, err := range s.List(t.Context(), prefix) {
		testenv.OK(t, err)
		testenv.Equal(t, entry.Modified.IsZero(), false)
		keys = append(keys, entry.Key)
	}
	return keys
}

// begin starts a write, and waits until the storage holds a part of it.
func (s storage) begin(t *testing.T, key string) *blob.Writer {
	t.Helper()
	w, err := s.Create(t.Context(), key)
	testenv.OK(t, err)
	t.Cleanup(w.Abort)
	_, err = w.Write(make([]byte, overOnePart))
	testenv.OK(t, err)
	testenv.Eventually(t, "the write has begun", func() bool { return s.unfinished() == 1 })
	return w
}
