package directory

import (
	"context"
	"time"

	"userdesk/internal/pause"
)

const (
	lookEvery = 250 * time.Millisecond
	// restPerSearch is about what a search costs. PostgreSQL reports them a second late, so they are made up for afterwards.
	restPerSearch = 30 * time.Millisecond
	mostOwed      = 2 * time.Second
	// mostRestPerWork keeps bulk work at a third of its speed or more.
	mostRestPerWork = 2
)

// pacer slows one piece of bulk work down by as much as agents search. It learns of searches
// from PostgreSQL's count of reads of the search index, as they may run in any process.
type pacer struct {
	scans                          int64
	lookedAt, searchedAt, restedAt time.Time
	owed                           time.Duration
}

// giveWay rests if searches are owed time. Call it often, and never while holding a lock.
func (s *Service) giveWay(ctx context.Context, p *pacer) {
	now := time.Now()
	if now.Sub(p.lookedAt) >= lookEvery {
		scans := p.scans
		// Pacing only saves time, so its failure fails nothing.
		err := s.DB.Gorm(ctx).Raw("SELECT pg_stat_get_numscans('users_search'::regclass)").Scan(&scans).Error
		s.warnOfUpkeep(ctx, "searches could not be counted", err)
		p.see(scans, now)
	}
	if rest := p.takeRest(now); rest > 0 {
		_ = pause.For(ctx, rest) // The work itself notices that ctx has ended.
	}
	p.restedAt = time.Now()
}

func (p *pacer) see(scans int64, now time.Time) {
	if scans > p.scans && !p.lookedAt.IsZero() {
		p.owed, p.searchedAt = min(p.owed+time.Duration(scans-p.scans)*restPerSearch, mostOwed), now
	}
	p.scans, p.lookedAt = scans, now
}

func (p *pacer) takeRest(now time.Time) time.Duration {
	if p.owed == 0 {
		return 0
	}
	rest := min(p.owed, mostRestPerWork*now.Sub(p.restedAt))
	p.owed -= rest
	return rest
}
