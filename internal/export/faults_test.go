package export_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
	"userdesk/models"
)

func TestFrozenWorkerCannotPublish(t *testing.T) {
	t.Parallel()
	d, s3 := newDeskOnS3(t)
	d.addPeople(1)
	frozen, wake := holdUpload(t, s3)
	d.StartWorkers()
	e := d.create(picking(models.FormatCSV, "/external_id"))
	<-frozen
	d.Write(`{"external_id":"seen by the second"}`)
	testenv.OK(t, d.DB.Gorm(t.Context()).Exec("DELETE FROM leases").Error)
	d.sweep()
	want := "external_id\nu0\nseen by the second\n"
	testenv.Equal(t, d.download(e), want)

	wake()
	testenv.Eventually(t, "the first worker has ended", func() bool { return d.count("river_job WHERE state = 'running'") == 0 })
	testenv.Equal(t, d.download(e), want)
	testenv.Eventually(t, "its file is gone", func() bool { d.sweep(); return len(d.storedKeys()) == 2 })
}

func TestInterruptedExportResumesOnAnotherNode(t *testing.T) {
	t.Parallel()
	d, s3 := newDeskOnS3(t)
	d.addPeople(2)
	running, _ := holdUpload(t, s3)
	d.StartWorkers()
	e := d.create(picking(models.FormatCSV, "/external_id"))
	<-running
	testenv.OK(t, d.Jobs.Stop(t.Context()))
	testenv.Equal(t, fmt.Sprintln(d.reload(e).Status, d.reload(e).Attempts), "queued 0\n")
	d.Node().StartWorkers()
	testenv.Equal(t, d.download(e), "external_id\nu0\nu1\n")
	testenv.Equal(t, len(d.storedKeys()), 2)
}

// retryUntilEnded moves the clock past each wait between attempts.
func (d desk) retryUntilEnded(e *models.Export) *models.Export {
	testenv.Eventually(d.t, "the export has ended", func() bool {
		d.Advance(10 * time.Second)
		d.sweep()
		return !d.reload(e).Status.Pending()
	})
	return d.reload(e)
}

func TestFullStorageIsRetriedAndThenFails(t *testing.T) {
	t.Parallel()
	d, s3 := newDeskOnS3(t)
	people := d.addPeople(2)
	d.StartWorkers()
	s3.Inject(fakes3.Full)
	e := d.retryUntilEnded(d.create(picking(models.FormatCSV, "/external_id")))
	testenv.Equal(t, fmt.Sprintln(e.Status, e.Attempts, e.Failure), "failed 5 File storage is full.\n")

	e = d.create(picking(models.FormatCSV, "/external_id"))
	testenv.Eventually(t, "an attempt has failed", func() bool { return d.reload(e).Failure != "" })
	s3.Inject(nil)
	testenv.Equal(t, d.download(d.retryUntilEnded(e)), "external_id\nu0\nu1\n")

	// A file that cannot be made again is deleted, so that the erasure can complete.
	s3.Inject(fakes3.Full)
	d.erase(people[0])
	testenv.Equal(t, d.retryUntilEnded(e).Status, models.ExportFailed)
	testenv.Eventually(t, "no file holds the person", func() bool { return !d.stillHeld(people[0]) })
	testenv.Equal(t, d.storedKeys(), nil)
}

func TestDamagedFileIsNeverServedAsGood(t *testing.T) {
	t.Parallel()
	d, s3 := newDeskOnS3(t)
	person := d.AddUser(`{"external_id":"a","name":"` + strings.Repeat("long ", 100_000) + `"}`)
	d.StartWorkers()
	damaged := func() *models.Export {
		e := d.ended(d.create(picking(models.FormatCSV, "/name")))
		for _, key := range d.storedKeys() {
			if strings.HasPrefix(key, fmt.Sprintf("exports/%d/", e.ID)) && strings.HasSuffix(key, "/data") {
				stored := s3.Raw(key)
				stored[len(stored)*3/4] ^= 1
				s3.SetRaw(key, stored)
			}
		}
		return e
	}
	e := damaged()
	file, err := d.Exports.Open(t.Context(), d.token(e))
	testenv.OK(t, err)
	defer file.Close()
	_, err = io.ReadAll(file)
	testenv.Refused(t, err, models.KindUnavailable)
	testenv.Equal(t, d.reload(e).Status, models.ExportFailed)

	e = damaged()
	d.erase(person)
	e = d.ended(e)
	testenv.Equal(t, fmt.Sprintln(e.Status, strings.Contains(e.Failure, "damaged")), "failed true\n")
}

func TestOrphansAreRemoved(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.StartWorkers()
	e := d.ended(d.create(picking(models.FormatCSV, "/email")))
	kept := d.storedKeys()
	testenv.OK(t, d.Blobs.Put(t.Context(), fmt.Sprintf("exports/%d/99/data", e.ID), []byte("late")))
	d.sweep()
	testenv.Equal(t, d.storedKeys(), kept)
}
