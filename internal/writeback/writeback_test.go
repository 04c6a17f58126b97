package writeback

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestALargeFileIsSentInStretchesAndComesOutWhole(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "large")
	created, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer created.Close()
	file, piece := &File{File: created}, bytes.Repeat([]byte("12345678"), stretch/16)
	for range 3 {
		if _, err := file.Write(piece); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	if whole := bytes.Equal(stored, bytes.Repeat(piece, 3)); err != nil || !whole || file.sent != stretch {
		t.Errorf("whole: %t, sent early: %d, error: %v", whole, file.sent, err)
	}
}
