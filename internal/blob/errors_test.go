package blob

import (
	"io/fs"
	"syscall"
	"testing"
)

func TestAFullDiskIsNamedWithoutItsPath(t *testing.T) {
	t.Parallel()
	for _, cause := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT} {
		if got := explain(&fs.PathError{Op: "write", Path: "/data/files/a", Err: cause}).Error(); got != "File storage is full." {
			t.Errorf("%v: got %q", cause, got)
		}
	}
}
