package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

const erasedUsers = 10_000

// measureErasure times a pasted list from the confirming click until every request is completed, with its receipt.
func (r *rig) measureErasure(ctx context.Context) error {
	var stored storedExport
	export, err := timed(func() (err error) {
		stored, err = r.storeExport(ctx, `{"format":"ndjson"}`)
		return err
	})
	if err != nil {
		return err
	}
	rows, _ := r.db.Query(ctx, "SELECT sub::text FROM users ORDER BY sub LIMIT $1", erasedUsers)
	subs, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	plainDelete, err := r.deleteAndRollBack(ctx, subs)
	if err != nil {
		return err
	}

	form := url.Values{"type": {"erasure"}, "identifiers": {strings.Join(subs, "\n")}}
	review, err := r.post(ctx, console+"/requests/new", form)
	if err != nil {
		return err
	}
	form.Set("fingerprint", found(review, `name="fingerprint" value="([^"]+)"`))
	form.Set("when", "now")
	form.Set("confirm", fmt.Sprint("erase ", erasedUsers))
	took, err := timed(func() error {
		_, err := r.post(ctx, console+"/requests", form)
		for open := 1; open > 0 && err == nil; time.Sleep(100 * time.Millisecond) {
			open, err = r.number(ctx, "SELECT count(*) FROM requests WHERE status IN ('scheduled', 'running')")
		}
		return err
	})
	if err != nil {
		return err
	}
	if unfinished, err := r.number(ctx, "SELECT count(*) FROM requests WHERE status <> 'completed'"); err != nil || unfinished > 0 {
		return errors.Join(err, errors.New("not every request completed"))
	}
	if stored, err = r.storedExport(ctx, stored.ID); err != nil {
		return err
	}
	if err := r.checkDownload(ctx, stored, subsInNDJSON, r.present-erasedUsers); err != nil {
		return err
	}
	// The stricter of the two ways to read the target: the export counts once, not twenty times.
	reportRatio("10,000 erasures with a full export stored, against 20 plain `DELETE`s of those rows plus one export", took, 20*plainDelete+export, 1)
	reportPeak("the server, through those erasures", peakMemory(r.server.Process.Pid))
	return r.deleteExports(ctx)
}

func (r *rig) deleteAndRollBack(ctx context.Context, subs []string) (time.Duration, error) {
	tx, err := r.db.Begin(ctx)
	if err != nil {
		return 0, err
	}
	took, err := timed(func() error {
		_, err := tx.Exec(ctx, "DELETE FROM users WHERE workspace_id = 1 AND sub = ANY($1::text[]::uuid[])", subs)
		return err
	})
	return took, errors.Join(err, tx.Rollback(ctx))
}
