package importer_test

import (
	"testing"
	"time"

	"userdesk/internal/importer"
	"userdesk/internal/testenv"
	"userdesk/models"
)

const oneBadRow = "id,email\n1,marker\n"

func TestUploadsAndRejectedRowsLastADay(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	waiting, ended := run(t, a, oneBadRow, models.ImportInspect), run(t, a, oneBadRow, models.ImportWrite)

	a.Advance(importer.KeptFor - time.Minute)
	testenv.OK(t, a.Jobs.SweepNow(t.Context()))
	testenv.Equal(t, storedUploads(t, a), 1)
	testenv.Equal(t, count(t, a, "import_rejections"), 1)

	a.Advance(2 * time.Minute)
	_, err := a.Imports.RejectedRows(t.Context(), a.Caller, ended.ID)
	_ = testenv.Refused(t, err, models.KindGone)
	testenv.OK(t, a.Jobs.SweepNow(t.Context()))
	testenv.Equal(t, storedUploads(t, a), 0)
	testenv.Equal(t, count(t, a, "import_rejections"), 0)
	waiting = get(t, a, waiting.ID)
	testenv.Equal(t, waiting.Status, models.ImportCancelled)
	testenv.Equal(t, waiting.Plan.Columns[1].Samples, nil)
}

func TestAnErasureClearsEarlierImportsAndNotLaterOnes(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	waiting, ended := run(t, a, oneBadRow, models.ImportInspect), run(t, a, oneBadRow, models.ImportWrite)
	erasedAt := a.Now()
	later, err := a.Imports.Create(t.Context(), a.Caller, upload(oneBadRow, models.ImportWrite))
	testenv.OK(t, err)

	running, err := a.Imports.Forget(t.Context(), a.Acme, erasedAt)
	testenv.OK(t, err)
	testenv.Equal(t, running, nil)
	for _, id := range []int64{waiting.ID, ended.ID} {
		imp := get(t, a, id)
		testenv.Equal(t, imp.Details, importer.Details{})
		testenv.Equal(t, imp.RemovedBy, models.RemovedByErasure)
	}
	testenv.Equal(t, get(t, a, ended.ID).Counts, ended.Counts)
	testenv.Equal(t, count(t, a, "import_rejections"), 0)
	testenv.Equal(t, storedUploads(t, a), 1)
	testenv.Equal(t, get(t, a, later.ID).FileName, "users.csv")
}

func TestAnUploadWhoseProcessDiedIsSwept(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	imp := run(t, a, oneBadRow, models.ImportInspect)
	testenv.OK(t, a.DB.Gorm(t.Context()).Exec("UPDATE imports SET status = ? WHERE id = ?", models.ImportUploading, imp.ID).Error)

	a.Advance(time.Minute)
	testenv.OK(t, a.Jobs.SweepNow(t.Context()))
	testenv.Equal(t, storedUploads(t, a), 0)
	testenv.Equal(t, count(t, a, "imports"), 0)
}
