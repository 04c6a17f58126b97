package access

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"golang.org/x/sync/semaphore"
)

func TestHashingWaitsForASlotAndThenGivesUp(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := &Service{hashing: semaphore.NewWeighted(hashSlots)}
		s.hashing.TryAcquire(hashSlots)
		if _, err := s.passwordMatches(context.Background(), "a guess", ""); !errors.Is(err, errBusy) {
			t.Errorf("with every slot taken: got %v", err)
		}
		s.hashing.Release(1)
		if _, err := s.passwordMatches(context.Background(), "a guess", ""); err != nil || !s.hashing.TryAcquire(1) {
			t.Errorf("with a free slot: got %v, or the slot was kept", err)
		}
	})
}
