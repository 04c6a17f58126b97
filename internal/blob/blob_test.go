package blob_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/blob"
	"userdesk/internal/keyring"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
	"userdesk/models"
)

func TestFilesReadBackWholeAndInRanges(t *testing.T) {
	onDiskAndS3(t, func(t *testing.T, s storage) {
		for _, size := range []int{0, 1, 64 << 10, 64<<10 + 1, overOnePart} {
			content := noise(size)
			testenv.OK(t, s.Put(t.Context(), "a/b", content))
			r, err := s.Open(t.Context(), "a/b")
			testenv.OK(t, err)
			testenv.Equal(t, r.Size(), int64(size))
			for _, from := range []int{0, size / 2, size} {
				_, err := r.Seek(int64(from), io.SeekStart)
				testenv.OK(t, err)
				if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, content[from:]) {
					t.Errorf("%d bytes from %d: got %d bytes, %v", size, from, len(got), err)
				}
			}
			testenv.OK(t, r.Close())
		}
	})
}

func TestAReaderKeepsTheRulesOfIO(t *testing.T) {
	onDiskAndS3(t, func(t *testing.T, s storage) {
		content := []byte(strings.Repeat("ada@example.com,", 20))
		testenv.OK(t, s.Put(t.Context(), "a", content))
		testenv.Equal(t, bytes.Contains(s.raw("a"), []byte("ada@")), false)
		r, err := s.Open(t.Context(), "a")
		testenv.OK(t, err)
		defer r.Close()
		testenv.OK(t, iotest.TestReader(r, content))
	})
}

func TestNothingIsVisibleBeforeCommitOrLeftAfterAbort(t *testing.T) {
	onDiskAndS3(t, func(t *testing.T, s storage) {
		w := s.begin(t, "a/b")
		_, err := s.Open(t.Context(), "a/b")
		testenv.Equal(t, errors.Is(err, blob.ErrNotFound), true)
		w.Abort()
		testenv.Equal(t, w.Commit() == nil, false)
		testenv.Equal(t, s.unfinished(), 0)
		testenv.Equal(t, s.keys(t, ""), nil)
	})
}

func TestDamageIsNeverServed(t *testing.T) {
	onDiskAndS3(t, func(t *testing.T, s storage) {
		const sealedChunk = 64<<10 + 16
		content := noise(3 * 64 << 10)
		testenv.OK(t, s.Put(t.Context(), "a", content))
		testenv.OK(t, s.Put(t.Context(), "other", content))
		good := s.raw("a")
		flipped := func(at int) []byte { return slices.Concat(good[:at], []byte{^good[at]}, good[at+1:]) }
		for name, damaged := range map[string][]byte{
			"empty": {}, "cut in the header": good[:30], "one byte short": good[:len(good)-1], "one chunk short": good[:len(good)-sealedChunk],
			"header": flipped(50), "middle": flipped(len(good) / 2), "end": flipped(len(good) - 1),
			"longer": slices.Concat(good, []byte{0}), "another file": s.raw("other"),
		} {
			s.setRaw("a", damaged)
			if got, err := s.Get(t.Context(), "a"); !errors.Is(err, blob.ErrDamaged) || !bytes.HasPrefix(content, got) {
				t.Errorf("%s: got %d bytes and %v", name, len(got), err)
			}
		}
	})
}

func TestAnotherSecretCannotRead(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testenv.OK(t, open(t, "", dir, "one").Put(t.Context(), "a", []byte("x")))
	_, err := open(t, "file://"+dir+"/files", "", "two").Get(t.Context(), "a")
	testenv.Equal(t, errors.Is(err, blob.ErrDamaged), true)
}

func TestListAndDeleteGoByPrefix(t *testing.T) {
	onDiskAndS3(t, func(t *testing.T, s storage) {
		all := []string{"e/1.txt", "e/1/a", "e/1/b/c", "e/12/a", "f"}
		for _, key := range slices.Backward(all) {
			testenv.OK(t, s.Put(t.Context(), key, nil))
		}
		stale := s.begin(t, "e/1/stale")
		testenv.Equal(t, s.keys(t, ""), all)
		testenv.Equal(t, s.keys(t, "e/1"), all[:4])
		testenv.Equal(t, s.keys(t, "none/"), nil)

		testenv.OK(t, s.DeletePrefix(t.Context(), "e/12/"))
		testenv.Equal(t, s.unfinished(), 1)
		testenv.OK(t, s.DeletePrefix(t.Context(), "e/1/"))
		testenv.Equal(t, s.unfinished(), 0)
		testenv.Refused(t, stale.Commit(), models.KindUnavailable)
		testenv.OK(t, s.Delete(t.Context(), "f"))
		testenv.OK(t, s.Delete(t.Context(), "f"))
		testenv.Equal(t, s.DeletePrefix(t.Context(), "") == nil, false)
		testenv.Equal(t, s.keys(t, ""), all[:1])
	})
}

func TestOnlyOldUnfinishedWritesAreSwept(t *testing.T) {
	onDiskAndS3(t, func(t *testing.T, s storage) {
		testenv.OK(t, s.Put(t.Context(), "done", nil))
		s.begin(t, "abandoned")
		testenv.OK(t, s.SweepUnfinished(t.Context(), time.Now().Add(-time.Hour)))
		testenv.Equal(t, s.unfinished(), 1)
		testenv.OK(t, s.SweepUnfinished(t.Context(), time.Now().Add(time.Hour)))
		testenv.Equal(t, s.unfinished(), 0)
		testenv.Equal(t, s.keys(t, ""), []string{"done"})
	})
}

func TestWritesRaceWithDeletesThatPruneTheirFolder(t *testing.T) {
	t.Parallel()
	store := open(t, "", t.TempDir(), "secret")
	var writers errgroup.Group
	for i := range 100 {
		key := fmt.Sprint("a/b/", i)
		writers.Go(func() error { return errors.Join(store.Put(t.Context(), key, nil), store.Delete(t.Context(), key)) })
	}
	testenv.OK(t, writers.Wait())
}

func TestKeysCannotLeaveTheStore(t *testing.T) {
	t.Parallel()
	store := open(t, "", t.TempDir(), "secret")
	for _, key := range []string{"", "/a", "../a", "a/../../b", "a//b", "a/", "a~1", "a\x00", "a\n", `a\b`} {
		if store.Put(t.Context(), key, nil) == nil || store.Delete(t.Context(), key) == nil {
			t.Errorf("%q was accepted", key)
		}
	}
}

func TestFailuresNameTheirCauseAndNothingElse(t *testing.T) {
	t.Parallel()
	server := fakes3.Start(t)
	store := open(t, server.URL, "", "secret")
	cause := func(err error) string { return testenv.Refused(t, err, models.KindUnavailable).Message }
	testenv.OK(t, store.Put(t.Context(), "a", noise(1<<20)))
	r, err := store.Open(t.Context(), "a")
	testenv.OK(t, err)
	defer r.Close()

	server.Inject(fakes3.Full)
	testenv.Equal(t, cause(store.Put(t.Context(), "b", make([]byte, overOnePart))), "File storage is full.")
	testenv.Equal(t, server.Unfinished(), 0)

	server.Inject(fakes3.Down)
	_, err = io.ReadAll(r)
	testenv.Equal(t, strings.HasPrefix(cause(err), "File storage cannot be reached"), true)

	testenv.Equal(t, cause(open(t, "", "/dev/null", "secret").Put(t.Context(), "a", nil)), "File storage failed: not a directory.")
}

func TestAWrongURLNamesTheSettingAndQuotesNoSecret(t *testing.T) {
	t.Parallel()
	for _, url := range []string{
		"files", "file://relative/folder", "s3://k:hunter2@bucket", "s3://k:hunter2@%", "s3:///x?endpoint=127.0.0.1",
		"s3://bucket?endpoint=ftp://127.0.0.1", "s3://bucket?endpoint=127.0.0.1&regoin=x",
	} {
		_, err := blob.Open(t.Context(), url, "", keyring.New("secret"))
		if err == nil || !strings.HasPrefix(err.Error(), "USERDESK_STORAGE_URL") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", url, err)
		}
	}
}

func BenchmarkWriteAndReadOnDisk(b *testing.B) {
	store, content := open(b, "", b.TempDir(), "secret"), noise(256<<20)
	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(len(content)))
		for b.Loop() {
			testenv.OK(b, store.Put(b.Context(), "a", content))
		}
	})
	b.Run("read", func(b *testing.B) {
		b.SetBytes(int64(len(content)))
		for b.Loop() {
			r, err := store.Open(b.Context(), "a")
			testenv.OK(b, err)
			_, err = io.Copy(io.Discard, r)
			testenv.OK(b, errors.Join(err, r.Close()))
		}
	})
}
