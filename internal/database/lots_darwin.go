package database

import "io"

// readInLots has nothing to gain on macOS, where a socket's buffer holds only what PostgreSQL sends at a time.
func readInLots(socket io.Reader) io.Reader { return socket }
