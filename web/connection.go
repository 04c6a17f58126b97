package web

import (
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/gofiber/fiber/v2"
)

const (
	// writePatience is how long a client may take nothing. Fiber's WriteTimeout would bound a whole download instead.
	writePatience = time.Minute
	// lingerTime lets a client that is still sending read our refusal, which closing at once would wipe out with a reset.
	lingerTime = time.Second
	// openingLength is enough for a method and the prefix that tells one API from another.
	openingLength = 32
)

type watchedListener struct{ net.Listener }

func (l watchedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	// fasthttp would stop serving for good, though descriptors come free as slow clients are dropped.
	for errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE) {
		time.Sleep(100 * time.Millisecond)
		conn, err = l.Listener.Accept()
	}
	if err != nil {
		return nil, err
	}
	return &watchedConn{Conn: conn}, nil
}

type watchedConn struct {
	net.Conn
	linger atomic.Bool
	// opening is the first bytes read since the last answer, which are the start of a request line.
	opening []byte
}

func (c *watchedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.opening = append(c.opening, p[:min(n, openingLength-len(c.opening))]...)
	return n, err
}

func (c *watchedConn) Write(p []byte) (int, error) {
	c.opening = c.opening[:0]
	if err := c.SetWriteDeadline(time.Now().Add(writePatience)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

func (c *watchedConn) Close() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok && c.linger.Swap(false) {
		if tcp.CloseWrite() == nil && tcp.SetReadDeadline(time.Now().Add(lingerTime)) == nil {
			// The connection is closed whichever way this ends.
			_, _ = io.Copy(io.Discard, tcp)
		}
	}
	return c.Conn.Close()
}

// lingerOnClose ends the connection after this answer, as what is left on it is no request.
func lingerOnClose(c *fiber.Ctx) {
	if conn, ok := c.Context().Conn().(*watchedConn); ok {
		conn.linger.Store(true)
	}
	c.Response().SetConnectionClose()
}

// recoverPath gives a request whose headers could not be read the start of its path again, which fasthttp drops with them.
func recoverPath(c *fiber.Ctx) {
	if conn, ok := c.Context().Conn().(*watchedConn); ok && c.Path() == "/" {
		if words := strings.Fields(string(conn.opening)); len(words) > 1 {
			c.Path(words[1])
		}
	}
}
