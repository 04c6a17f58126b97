// Package writeback sends a large file to the disk while it is being written, so that the sync at its end has little left to wait for.
package writeback

import "os"

const stretch = 8 << 20

// File is a new file that is written from start to end, through Write.
type File struct {
	*os.File
	written, sent int64
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	if f.written += int64(n); f.written-f.sent >= stretch {
		start(f.File, f.sent, f.written-f.sent)
		f.sent = f.written
	}
	return n, err
}
