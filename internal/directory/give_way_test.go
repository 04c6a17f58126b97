package directory

import (
	"testing"
	"time"
)

func TestBulkWorkRestsOnlyForSearchesAndNeverStops(t *testing.T) {
	t.Parallel()
	now := time.Now()
	p := &pacer{}
	for _, step := range []struct {
		name         string
		scans        int64
		worked, rest time.Duration
	}{
		{"searches from before it began", 500, time.Second, 0},
		{"no search", 500, time.Second, 0},
		{"two searches", 502, time.Second, 2 * restPerSearch},
		{"a flood", 9000, time.Millisecond, 2 * time.Millisecond},
		{"what is left of the flood", 9000, time.Minute, mostOwed - 2*time.Millisecond},
		{"statistics that were reset", 0, time.Second, 0},
	} {
		p.restedAt, now = now, now.Add(step.worked)
		p.see(step.scans, now)
		if rest := p.takeRest(now); rest != step.rest {
			t.Errorf("%s: rested %s, want %s", step.name, rest, step.rest)
		}
	}
}
