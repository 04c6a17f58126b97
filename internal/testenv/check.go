package testenv

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"userdesk/models"
)

// OK ends the test on an error.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test if the values differ, and shows how.
func Equal[T any](t testing.TB, got, want T, options ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, options...); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

// Refused ends the test unless err is of that kind, and returns it.
func Refused(t testing.TB, err error, kind models.ErrorKind) *models.Error {
	t.Helper()
	if !models.IsKind(err, kind) {
		t.Fatalf("got error %v, want one of kind %s", err, kind)
	}
	return models.AsError(err)
}

// Eventually waits until a worker or another process has made done true. The deadline only ends a test that hangs.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for pause := 5 * time.Millisecond; !done(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
}
