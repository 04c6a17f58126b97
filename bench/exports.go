package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
	"time"

	"userdesk/internal/fields"
)

var twelveFields = []string{
	"/sub", "/external_id", "/email", "/email_verified", "/phone_number", "/name",
	"/given_name", "/family_name", "/birthdate", "/locale", "/address/country", "/created_at",
}

func copyTwelve(orderBy string) string {
	var columns []string
	for _, pointer := range twelveFields {
		columns = append(columns, fields.Lookup(pointer).Column)
	}
	return "COPY (SELECT " + strings.Join(columns, ", ") + " FROM users " + orderBy + ") TO STDOUT CSV"
}

func (r *rig) measureExports(ctx context.Context) error {
	copyCSV, err := r.copyOut(ctx, r.runs(), copyTwelve(""))
	if err != nil {
		return err
	}
	if err := r.measureStoredCSV(ctx, copyCSV); err != nil {
		return err
	}
	picked := "--fields=" + strings.Join(twelveFields, ",")
	csv, err := r.exportToFile(ctx, r.runs(), subsInCSV, "--format=csv", picked)
	if err != nil {
		return err
	}
	r.reportExport("CSV export of 12 fields by the command to a file", "`COPY`", csv.took, copyCSV, 1)

	copyJSON, err := r.copyOut(ctx, r.runs()-2, "COPY (SELECT row_to_json(u) FROM users u) TO STDOUT")
	if err != nil {
		return err
	}
	ndjson, err := r.exportToFile(ctx, r.runs()-2, subsInNDJSON, "--format=ndjson")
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

// runs is how many times a CSV export and its baseline are run, for the median. NDJSON takes longer, and is run two times less.
func (r *rig) runs() int {
	if r.grown() {
		return 3
	}
	return 5
}

// copyOut throws the rows away, which if anything favours the baseline. It is not needed past a million users.
func (r *rig) copyOut(ctx context.Context, runs int, statement string) (time.Duration, error) {
	if r.grown() {
		return 0, nil
	}
	return median(runs, func() error {
		_, err := r.db.PgConn().CopyTo(ctx, io.Discard, statement)
		return err
	})
}

func (r *rig) exportToFile(ctx context.Context, runs int, read subReader, flags ...string) (result ran, err error) {
	path := r.path("export.out")
	var times []time.Duration
	for range runs {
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
	store := func(sort string) (time.Duration, error) {
		if err := r.deleteExports(ctx); err != nil {
			return 0, err
		}
		return median(r.runs(), func() (err error) {
			stored, err = r.storeExport(ctx, `{"format":"csv","fields":`+string(pointers)+sort+`}`)
			return err
		})
	}
	asAdded, err := store("")
	if err != nil {
		return err
	}
	r.reportExport("CSV export of 12 fields, encrypted and stored", "`COPY`", asAdded, baseline, 1)
	if err := r.checkDownload(ctx, stored, subsInCSV, r.present); err != nil {
		return err
	}
	newestFirst, err := store(`,"sort":{"field":"/created_at","descending":true}`)
	if err != nil {
		return err
	}
	sorted, err := r.copyOut(ctx, r.runs(), copyTwelve("WHERE workspace_id = 1 ORDER BY created_at DESC, id DESC"))
	if err != nil {
		return err
	}
	r.reportExport("the same newest first, as the console lists users", "that unsorted `COPY`", newestFirst, baseline, 1)
	if !r.grown() {
		reportComparison("newest first, against a `COPY` in that order", newestFirst, sorted)
	}
	if err := r.checkDownload(ctx, stored, subsInCSV, r.present); err != nil {
		return err
	}
	reportMemory("the server, through those exports and a download", peakMemory(r.server.Process.Pid))
	return r.deleteExports(ctx)
}
