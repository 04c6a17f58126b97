package writeback

import (
	"os"

	"golang.org/x/sys/unix"
)

// start is only a hint. Sync still reports whatever could not be written.
func start(file *os.File, offset, length int64) {
	_ = unix.SyncFileRange(int(file.Fd()), offset, length, unix.SYNC_FILE_RANGE_WRITE)
}
