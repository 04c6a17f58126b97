package writeback

import "os"

// start has no system call on macOS.
func start(*os.File, int64, int64) {}
