package database

import (
	"io"
	"syscall"
)

const (
	// serverBuffer is what PostgreSQL sends at a time while a reply has more to come.
	serverBuffer = 8 << 10
	longReply    = 1 << 20
	lot          = 64 << 10
	// napNanoseconds lets a lot gather, and is too short for the socket's buffer to fill. Go's own timers are too coarse.
	napNanoseconds = 300_000
)

// lotReader reads a long reply from a Unix socket in large lots. Being woken for each 8 KiB would be a quarter of an export's work.
type lotReader struct {
	socket io.Reader
	// inReply is how much of the present reply has come, and last the size of the last read.
	inReply, last int
}

func readInLots(socket io.Reader) io.Reader { return &lotReader{socket: socket} }

func (r *lotReader) Read(p []byte) (n int, err error) {
	if r.inReply > longReply && r.last < lot {
		_ = syscall.Nanosleep(&syscall.Timespec{Nsec: napNanoseconds}, nil) // A signal only cuts it short.
	}
	n, err = r.socket.Read(p)
	if r.inReply, r.last = r.inReply+n, n; n%serverBuffer != 0 {
		r.inReply = 0
	}
	return n, err
}
