package localdb

import "golang.org/x/sys/unix"

// memoryBytes returns the machine's memory, or 0 if unknown.
func memoryBytes() uint64 {
	total, _ := unix.SysctlUint64("hw.memsize")
	return total
}
