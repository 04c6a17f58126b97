package handlers

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"math"
	"net"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

const (
	// BodyLimit bounds a form or JSON body on any route that names no other limit.
	BodyLimit = 1 << 20
	// uploadPatience is how long an upload may stall. As a whole it may take any time.
	uploadPatience = time.Minute
	unlimited      = math.MaxInt64 - 1
)

// bodyStream is a request's body, bounded both as sent and as unpacked.
type bodyStream struct {
	sent     limitedBody
	unpacked limitedBody
	encoding string
	declared int64
	// whole is the body once it has been read into memory.
	whole []byte
}

// GuardBody takes the unread body away from Fiber, whose own readers know no limit. Body and BufferBody then give it.
func GuardBody(c *fiber.Ctx, limit int64, patient bool) {
	request := c.Request()
	source := request.BodyStream()
	if source == nil {
		source = bytes.NewReader(nil)
	} else if patient {
		source = patientReader{source, c.Context().Conn()}
	}
	exchangeOf(c).stream = &bodyStream{
		sent:     limitedBody{source: source, limit: limit, left: limit},
		unpacked: limitedBody{limit: limit, left: limit},
		encoding: strings.ToLower(c.Get(fiber.HeaderContentEncoding)),
		declared: int64(request.Header.ContentLength()),
	}
	request.Header.Del(fiber.HeaderContentEncoding)
	request.ResetBody()
}

// Body returns the request's body, unpacked and within the route's limit. Its errors are fit to show.
func Body(c *fiber.Ctx) io.Reader {
	stream := exchangeOf(c).stream
	if stream.whole != nil {
		return bytes.NewReader(stream.whole)
	}
	return stream
}

// BufferBody reads the whole body, so that c.Body returns it.
func BufferBody(c *fiber.Ctx) error {
	whole, err := io.ReadAll(Body(c))
	if err == nil {
		exchangeOf(c).stream.whole = whole
		c.Request().SetBodyRaw(whole)
	}
	return err
}

// BodyUnread reports whether the client may still be sending.
func BodyUnread(c *fiber.Ctx) bool {
	const chunked = -1
	stream, declared := exchangeOf(c).stream, c.Request().Header.ContentLength()
	return (declared > 0 || declared == chunked) && (stream == nil || !stream.sent.ended)
}

func (b *bodyStream) Read(p []byte) (int, error) {
	if b.declared > b.sent.limit {
		return 0, tooLarge(b.sent.limit)
	}
	if b.unpacked.source == nil {
		source, err := unpack(&b.sent, b.encoding)
		if err != nil {
			return 0, bodyError(err)
		}
		b.unpacked.source = source
	}
	n, err := b.unpacked.Read(p)
	// fasthttp reports a client that hangs up early as the body's end.
	if errors.Is(err, io.EOF) && b.sent.ended && b.sent.limit-b.sent.left < b.declared {
		err = bodyError(io.ErrUnexpectedEOF)
	}
	return n, err
}

func unpack(sent io.Reader, encoding string) (io.Reader, error) {
	switch encoding {
	case "", "identity":
		return sent, nil
	case "gzip":
		return gzip.NewReader(sent)
	case "deflate":
		return zlib.NewReader(sent)
	default:
		return nil, models.Errorf(models.KindInvalid, "Content-Encoding must be gzip or deflate, or be left out.")
	}
}

// limitedBody fails past its limit, and words each failure as the client's, lest a broken connection be taken for the database's.
type limitedBody struct {
	source      io.Reader
	limit, left int64
	ended       bool
}

func (b *limitedBody) Read(p []byte) (int, error) {
	if b.left < 0 {
		return 0, tooLarge(b.limit)
	}
	n, err := b.source.Read(p[:min(int64(len(p)), b.left+1)])
	b.left -= int64(n)
	switch {
	case b.left < 0:
		return 0, tooLarge(b.limit)
	case err == io.EOF: // A wrapped io.EOF is a body that was cut short.
		b.ended = true
		return n, io.EOF
	case err != nil:
		return n, bodyError(err)
	default:
		return n, nil
	}
}

func tooLarge(limit int64) error {
	return models.Errorf(models.KindTooLarge, "The request is larger than the limit of %s.", strings.Replace(views.Size(limit), ".0 ", " ", 1))
}

func bodyError(err error) error {
	if known, ok := errors.AsType[*models.Error](err); ok {
		return known
	}
	return models.Errorf(models.KindInvalid, "The request's body was cut short or is damaged.")
}

type patientReader struct {
	source     io.Reader
	connection net.Conn
}

func (r patientReader) Read(p []byte) (int, error) {
	if err := r.connection.SetReadDeadline(time.Now().Add(uploadPatience)); err != nil {
		return 0, err
	}
	return r.source.Read(p)
}
