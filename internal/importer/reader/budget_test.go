package reader

import (
	"bytes"
	"compress/gzip"
	"errors"
	"testing"
)

// A gzip does not say how large it unpacks, so it is measured. The budget is lowered, as 4 GiB would take too long.
func TestAGzipIsStoppedAtTheUnpackedLimit(t *testing.T) {
	t.Parallel()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	if _, err := writer.Write(bytes.Repeat([]byte("id\n"), 100_000)); errors.Join(err, writer.Close()) != nil {
		t.Fatal(err)
	}
	for budget, want := range map[int64]error{299_999: ErrTooLarge, 300_000: nil} {
		u := &unpacker{ctx: t.Context(), budget: budget}
		if _, err := u.unpack(bytes.NewReader(packed.Bytes())); !errors.Is(err, want) {
			t.Errorf("a budget of %d gives %v, want %v", budget, err, want)
		}
	}
}
