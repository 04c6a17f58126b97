package main

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"time"
)

const million = 1_000_000

// perRow is what each kind of work took for a million rows, before the workspace grew past that. It is kept with the data.
type perRow map[string]time.Duration

const perRowFile = "per-row.json"

func (r *rig) grown() bool { return r.users > million }

func (r *rig) loadPerRow() error {
	r.perRow = perRow{}
	stored, err := os.ReadFile(r.path(perRowFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return errors.Join(err, json.Unmarshal(stored, &r.perRow))
}

func (r *rig) savePerRow() error {
	encoded, err := json.Marshal(r.perRow)
	return errors.Join(err, os.WriteFile(r.path(perRowFile), encoded, 0o600))
}

// compareGrowth notes the time for each row of some work, or once the workspace has grown, reports it against that.
func (r *rig) compareGrowth(work string, took time.Duration, rows int) {
	if r.grown() {
		r.reportGrowth(work, work, took, rows)
	} else if r.users == million {
		r.perRow[work] = perMillion(took, rows)
	}
}

func (r *rig) reportGrowth(label, work string, took time.Duration, rows int) {
	if before, known := r.perRow[work]; known {
		reportRatio(label+": a million rows, against the same at a million users", perMillion(took, rows), before, 1.5)
	}
}

func perMillion(took time.Duration, rows int) time.Duration {
	return time.Duration(float64(took) * million / float64(rows))
}
