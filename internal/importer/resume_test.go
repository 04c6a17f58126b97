package importer_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/database"
	"userdesk/internal/importer"
	"userdesk/internal/testenv"
	"userdesk/models"
)

var wholeFile = models.ImportCounts{Created: 1098, Rejected: 2}

// halfway starts an import of 1,100 rows, and calls meanwhile when its first batch is committed and its second is stuck.
func halfway(t *testing.T, a *testenv.App, meanwhile func(id int64, kill context.CancelFunc)) (id int64) {
	t.Helper()
	// The second batch waits to insert an external id that an open transaction has taken.
	blocker := a.AddUser(`{"external_id":"blocker"}`)
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	var running errgroup.Group
	testenv.OK(t, a.DB.Transact(t.Context(), func(tx *database.Tx) error {
		testenv.OK(t, tx.Exec("UPDATE users SET external_id = '1050' WHERE id = ?", blocker.ID).Error)
		running.Go(func() error {
			_, err := a.Imports.ImportNow(ctx, a.Caller, upload(people(1100), models.ImportWrite), importer.Observer{})
			return err
		})
		testenv.Eventually(t, "the first batch is in", func() bool { return count(t, a, "imports WHERE created > 0") == 1 })
		testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT id FROM imports").Scan(&id).Error)
		meanwhile(id, kill)
		return tx.Exec("DELETE FROM users WHERE id = ?", blocker.ID).Error
	}))
	if err := running.Wait(); err != nil && ctx.Err() == nil {
		t.Fatal(err)
	}
	return id
}

func killHalfway(t *testing.T, a *testenv.App) int64 {
	t.Helper()
	id := halfway(t, a, func(_ int64, kill context.CancelFunc) { kill() })
	testenv.Equal(t, get(t, a, id).Counts.Rows(), 1000)
	return id
}

func TestTheSameCommandResumesAKilledImport(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	id := killHalfway(t, a)

	resumed := run(t, a, people(1100), models.ImportWrite)
	expectCounts(t, resumed, wholeFile)
	testenv.Equal(t, resumed.ID, id)
	testenv.Equal(t, count(t, a, "users"), wholeFile.Created)
	testenv.Equal(t, count(t, a, "imports"), 1)
	testenv.Equal(t, strings.Count(rejectedRows(t, a, id), "broken"), 2)
	testenv.Equal(t, storedUploads(t, a), 0)
}

func TestAWorkerResumesAKilledImport(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	id := killHalfway(t, a)

	a.Advance(time.Minute)
	a.Node().StartWorkers()
	testenv.Eventually(t, "the import ends", func() bool { return get(t, a, id).Ended() })
	expectCounts(t, get(t, a, id), wholeFile)
}

func TestCancelStopsAtABatchWithTrueCounts(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	id := halfway(t, a, func(id int64, _ context.CancelFunc) {
		running, err := a.Imports.Forget(t.Context(), a.Acme, a.Now())
		testenv.OK(t, err)
		testenv.Equal(t, running, []int64{id})
		_, err = a.Imports.Cancel(t.Context(), a.Caller, id)
		testenv.OK(t, err)
	})
	imp := get(t, a, id)
	testenv.Equal(t, imp.Status, models.ImportCancelled)
	testenv.Equal(t, imp.Counts, models.ImportCounts{Created: 998, Rejected: 2})
	testenv.Equal(t, count(t, a, "users"), 998)
	testenv.Equal(t, storedUploads(t, a), 0)
}

func TestImportsAtOnceNeitherDeadlockNorDuplicate(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	backwards := strings.SplitAfter(people(1100), "\n")
	slices.Reverse(backwards[1:])
	files := []string{people(1100), people(1100), strings.Join(backwards, "")}
	imports := make([]*importer.Import, len(files))
	var group errgroup.Group
	for i, file := range files {
		group.Go(func() (err error) {
			imports[i], err = a.Imports.ImportNow(t.Context(), a.Caller, upload(file, models.ImportWrite), importer.Observer{})
			return err
		})
	}
	testenv.OK(t, group.Wait())
	var created int64
	for _, imp := range imports {
		expectCounts(t, imp, models.ImportCounts{Created: imp.Counts.Created, Unchanged: wholeFile.Created - imp.Counts.Created, Rejected: 2})
		created += imp.Counts.Created
	}
	testenv.Equal(t, created, wholeFile.Created)
	testenv.Equal(t, count(t, a, "users"), wholeFile.Created)
}
