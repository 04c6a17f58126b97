package access

import (
	"context"
	"math"
	"net/netip"
	"time"

	"github.com/dustin/go-humanize/english"

	"userdesk/models"
)

// Failed attempts allowed in one window. A stranger who guesses at an account soon
// locks themselves out of it, but needs ten addresses to lock its holder out too.
const (
	attemptWindow          = 15 * time.Minute
	attemptsPerPair        = 10
	attemptsPerAddress     = 100
	attemptsPerAccount     = 100
	attemptsAtSecondFactor = 5
)

// allowance is a number of attempts, counted in PostgreSQL so that it holds across nodes.
type allowance struct {
	key   []byte
	limit int
}

func (s *Service) allow(limit int, parts ...string) allowance {
	return allowance{key: s.Keyring.Hash("sign-in attempts", parts...), limit: limit}
}

// network is what one client controls: an IPv4 address, or a whole IPv6 /64.
func network(address netip.Addr) string {
	if address.Is6() {
		return netip.PrefixFrom(address, 64).Masked().String()
	}
	return address.String()
}

// attempt runs try unless an allowance is used up. It counts before trying, so that
// guesses sent at once cannot overrun the limit, and takes a success off again.
func (s *Service) attempt(ctx context.Context, try func() error, allowances ...allowance) error {
	db, now := s.DB.Gorm(ctx), s.Now()
	var keys [][]byte
	for _, a := range allowances {
		var counted struct {
			Attempts int
			ResetsAt time.Time
		}
		err := db.Raw(`INSERT INTO sign_in_attempts AS a VALUES ($1, 1, $2) ON CONFLICT (key) DO UPDATE SET
			attempts = CASE WHEN a.resets_at <= $3 THEN 1 ELSE a.attempts + 1 END,
			resets_at = CASE WHEN a.resets_at <= $3 THEN $2 ELSE a.resets_at END
			RETURNING attempts, resets_at`, a.key, now.Add(attemptWindow), now).Scan(&counted).Error
		if err != nil {
			return err
		}
		if counted.Attempts > a.limit {
			minutes := int(math.Ceil(counted.ResetsAt.Sub(now).Minutes()))
			return models.Errorf(models.KindRateLimited, "Too many failed attempts. Try again in %s.", english.Plural(minutes, "minute", ""))
		}
		keys = append(keys, a.key)
	}
	if err := try(); err != nil {
		return err
	}
	// One row at a time, as two sign-ins that share two rows could otherwise deadlock.
	for _, key := range keys {
		if err := db.Exec("UPDATE sign_in_attempts SET attempts = attempts - 1 WHERE key = $1 AND attempts > 0", key).Error; err != nil {
			return err
		}
	}
	return nil
}
