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

const apiPageSize = 1000

func (r *rig) measurePaging(ctx context.Context) error {
	if err := r.measureConsolePages(ctx); err != nil {
		return err
	}
	if _, err := r.walkByCursor(ctx, "our API", fmt.Sprintf("/api/v1/users?limit=%d&cursor=", apiPageSize)); err != nil {
		return err
	}
	croct, err := r.walkByCursor(ctx, "Croct", fmt.Sprintf("/export/user?pageSize=%d&cursor=", apiPageSize))
	if err != nil {
		return err
	}
	zephr, err := timed(func() error { return r.walkZephr(ctx) })
	if err == nil {
		reportRatio("all pages of Zephr's numbered listing, against all of Croct's", zephr, croct, 3)
	}
	return err
}

func (r *rig) compareEnds(ctx context.Context, listing, firstURL, lastURL string) error {
	var times [2][]time.Duration
	for range searchRuns {
		for i, target := range []string{firstURL, lastURL} {
			took, err := timed(func() error {
				_, err := r.get(ctx, target)
				return err
			})
			if err != nil {
				return err
			}
			times[i] = append(times[i], took)
		}
	}
	reportRatio("last full page against the first: "+listing, percentile(times[1], 50), percentile(times[0], 50), 1.5)
	return nil
}

// measureConsolePages gets its cursor from a selection of the oldest hundred users, to spare itself 20,000 clicks on Next.
func (r *rig) measureConsolePages(ctx context.Context) error {
	rows, _ := r.db.Query(ctx, "SELECT sub::text FROM users ORDER BY created_at, id LIMIT 100")
	oldest, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	page, err := r.get(ctx, console+"/users?"+url.Values{"sub": oldest}.Encode())
	if err != nil {
		return err
	}
	last := console + "/users?cursor=" + found(page, `cursor=([\w-]+)`)
	if page, err = r.get(ctx, last); err != nil || !strings.Contains(string(page), oldest[0]) {
		return errors.Join(err, errors.New("the last page does not have the oldest user"))
	}
	return r.compareEnds(ctx, "the console", console+"/users", last)
}

// walkByCursor reads every page of our listing or of Croct's, and returns how long that took.
func (r *rig) walkByCursor(ctx context.Context, listing, start string) (time.Duration, error) {
	type page struct {
		Items       []struct{ Sub, UserID string }
		Ours        string `json:"next_cursor"`
		CroctCursor string `json:"nextCursor"`
	}
	seen, lastFull := newCensus(), start
	took, err := timed(func() error {
		for target := start; ; {
			got, err := call[page](ctx, &r.client, target, "")
			if err != nil {
				return err
			}
			for _, item := range got.Items {
				seen.add(item.Sub + item.UserID)
			}
			if len(got.Items) == apiPageSize {
				lastFull = target
			}
			if target = start + got.Ours + got.CroctCursor; target == start {
				return seen.check(r.present)
			}
		}
	})
	if err != nil {
		return 0, err
	}
	return took, r.compareEnds(ctx, listing, start, lastFull)
}

func (r *rig) walkZephr(ctx context.Context) error {
	type page struct {
		Results []struct {
			User struct {
				ID string `json:"user_id"`
			}
		}
		Links struct{ Next struct{ URL string } }
	}
	seen := newCensus()
	for target := fmt.Sprintf("/v3/user-export?attributes=true&rpp=%d", apiPageSize); target != ""; {
		got, err := call[page](ctx, &r.client, target, "")
		if err != nil {
			return err
		}
		for _, result := range got.Results {
			seen.add(result.User.ID)
		}
		target = got.Links.Next.URL
	}
	return seen.check(r.present)
}
