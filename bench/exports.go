package main

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"userdesk/internal/fields"
)

// exportRuns is how many times each export and its baseline are run, for the median.
const exportRuns = 5

var twelveFields = []string{
	"/sub", "/external_id", "/email", "/email_verified", "/phone_number", "/name",
	"/given_name", "/family_name", "/birthdate", "/locale", "/address/country", "/created_at",
}

type storedExport struct {
	ID          int64  `json:"id"`
	Status      string `json:"status"`
	Rows        int    `json:"rows"`
	SHA256      string `json:"sha256"`
	DownloadURL string `json:"download_url"`
}

func (r *rig) measureExports(ctx context.Context) error {
	var columns []string
	for _, pointer := range twelveFields {
		columns = append(columns, fields.Lookup(pointer).Column)
	}
	copyCSV, err := r.copyOut(ctx, "COPY (SELECT "+strings.Join(columns, ", ")+" FROM users) TO STDOUT CSV")
	if err != nil {
		return err
	}
	if err := r.measureStoredCSV(ctx, copyCSV); err != nil {
		return err
	}
	picked := "--fields=" + strings.Join(twelveFields, ",")
	csv, err := r.exportToFile(ctx, exportRuns, subsInCSV, "--format=csv", picked)
	if err != nil {
		return err
	}
	r.reportExport("CSV export of 12 fields by the command to a file", "`COPY`", csv.took, copyCSV, 1)

	copyJSON, err := r.copyOut(ctx, "COPY (SELECT row_to_json(u) FROM users u) TO STDOUT")
	if err != nil {
		return err
	}
	ndjson, err := r.exportToFile(ctx, exportRuns, subsInNDJSON, "--format=ndjson")
	if err != nil {
		return err
	}
	r.reportExport("full NDJSON export with grants", "`COPY` of `row_to_json`", ndjson.took, copyJSON, 0.6)

	xlsx, err := r.exportToFile(ctx, 1, subsInXLSX, "--format=xlsx", picked)
	if err != nil {
		return err
	}
	reportTime("XLSX export of 12 fields", xlsx.took)
	reportMemory("CSV export", csv.peak)
	reportMemory("NDJSON export", ndjson.peak)
	reportMemory("XLSX export", xlsx.peak)
	return nil
}

// reportExport compares with the baseline at a million users, and past that with the same export at a million.
func (r *rig) reportExport(work, against string, took, baseline time.Duration, most float64) {
	if !r.grown() {
		reportRatio(work+", against "+against, took, baseline, most)
	}
	r.compareGrowth(work, took, r.present)
}

// runs is fewer where one run takes long.
func (r *rig) runs(wanted int) int {
	if r.grown() {
		return 1
	}
	return wanted
}

// copyOut throws the rows away, which if anything favours the baseline. It is not needed past a million users.
func (r *rig) copyOut(ctx context.Context, statement string) (time.Duration, error) {
	if r.grown() {
		return 0, nil
	}
	return median(exportRuns, func() error {
		_, err := r.db.PgConn().CopyTo(ctx, io.Discard, statement)
		return err
	})
}

func (r *rig) exportToFile(ctx context.Context, runs int, read subReader, flags ...string) (result ran, err error) {
	path := r.path("export.out")
	var times []time.Duration
	for range r.runs(runs) {
		if err := os.RemoveAll(path); err != nil {
			return result, err
		}
		one, err := r.userdesk(ctx, append([]string{"export", "--workspace", workspace, "-o", path}, flags...)...)
		if err != nil {
			return result, err
		}
		times, result.peak = append(times, one.took), max(result.peak, one.peak)
	}
	result.took = percentile(times, 50)
	return result, errors.Join(checkFile(path, read, r.present), os.Remove(path))
}

func (r *rig) measureStoredCSV(ctx context.Context, baseline time.Duration) error {
	pointers, err := json.Marshal(twelveFields)
	if err != nil {
		return err
	}
	var stored storedExport
	for _, order := range []struct{ name, sort string }{
		{"in the order added", ""},
		{"newest first, as the console lists them", `,"sort":{"field":"/created_at","descending":true}`},
	} {
		took, err := median(r.runs(exportRuns), func() (err error) {
			stored, err = r.storeExport(ctx, `{"format":"csv","fields":`+string(pointers)+order.sort+`}`)
			return err
		})
		if err != nil {
			return err
		}
		r.reportExport("CSV export of 12 fields, encrypted and stored, "+order.name, "`COPY`", took, baseline, 1)
	}
	if err := r.checkDownload(ctx, stored, subsInCSV, r.present); err != nil {
		return err
	}
	reportMemory("the server, through those exports and a download", peakMemory(r.server.Process.Pid))
	return r.deleteExports(ctx)
}

// storeExport has the server's worker make an export, and waits for it.
func (r *rig) storeExport(ctx context.Context, request string) (storedExport, error) {
	stored, err := call[storedExport](ctx, &r.client, "/api/v1/exports", request)
	for err == nil && stored.Status != "completed" {
		if stored.Status == "failed" {
			return stored, errors.New("the export failed")
		}
		time.Sleep(25 * time.Millisecond)
		stored, err = r.storedExport(ctx, stored.ID)
	}
	return stored, err
}

func (r *rig) storedExport(ctx context.Context, id int64) (storedExport, error) {
	return call[storedExport](ctx, &r.client, fmt.Sprint("/api/v1/exports/", id), "")
}

func (r *rig) deleteExports(ctx context.Context) error {
	list, err := call[struct{ Items []storedExport }](ctx, &r.client, "/api/v1/exports?limit=100", "")
	for _, stored := range list.Items {
		if stored.DownloadURL != "" && err == nil {
			_, err = r.send(ctx, http.MethodDelete, fmt.Sprint("/api/v1/exports/", stored.ID), "", "")
		}
	}
	return err
}

func (r *rig) checkDownload(ctx context.Context, stored storedExport, read subReader, want int) error {
	file, err := os.Create(r.path("download.out"))
	if err != nil {
		return err
	}
	checksum, buffered := sha256.New(), bufio.NewWriter(file)
	err = r.stream(ctx, http.MethodGet, stored.DownloadURL, "", "", io.MultiWriter(buffered, checksum))
	if err = errors.Join(err, buffered.Flush(), file.Close()); err == nil {
		err = checkFile(file.Name(), read, want)
	}
	if err == nil && (fmt.Sprintf("%x", checksum.Sum(nil)) != stored.SHA256 || stored.Rows != want) {
		err = errors.New("the download does not have the export's checksum and row count")
	}
	return errors.Join(err, os.Remove(file.Name()))
}
