package handlers

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strings"
	"unicode"

	"github.com/gofiber/fiber/v2"
	"github.com/valyala/fasthttp"

	"userdesk/internal/database"
)

// Attachment describes a download.
type Attachment struct {
	// Name may be anything that a user typed.
	Name string
	// ContentType is application/octet-stream by default.
	ContentType string
	// Checksum names these exact bytes. It is the ETag, which If-Range must match.
	Checksum string
}

// SendAttachment sends content, such as a *blob.Reader, with Range and If-Range. It closes content, on failure too.
func SendAttachment(c *fiber.Ctx, file Attachment, content io.ReadSeekCloser) error {
	size, err := content.Seek(0, io.SeekEnd)
	if err != nil {
		return errors.Join(err, content.Close())
	}
	first, last, status := chooseRange(c, file, size)
	if status == http.StatusRequestedRangeNotSatisfiable {
		c.Status(status).Set(fiber.HeaderContentRange, fmt.Sprintf("bytes */%d", size))
		return content.Close()
	}
	if _, err := content.Seek(first, io.SeekStart); err != nil {
		return errors.Join(err, content.Close())
	}
	// Damage at the start still gets an error page. Later it can only cut the download short of its stated length.
	part := bufio.NewReader(io.LimitReader(content, last-first+1))
	if _, err := part.Peek(1); err != nil && size > 0 {
		return errors.Join(err, content.Close())
	}
	file.describe(c)
	c.Status(status).Set(fiber.HeaderAcceptRanges, "bytes")
	if status == http.StatusPartialContent {
		c.Set(fiber.HeaderContentRange, fmt.Sprintf("bytes %d-%d/%d", first, last, size))
	}
	return c.SendStream(struct {
		io.Reader
		io.Closer
	}{part, content}, int(last-first+1))
}

// chooseRange answers several ranges, another unit or a stale If-Range with the whole file.
func chooseRange(c *fiber.Ctx, file Attachment, size int64) (first, last int64, status int) {
	wanted, condition := c.Get(fiber.HeaderRange), c.Get(fiber.HeaderIfRange)
	stale := condition != "" && (file.Checksum == "" || condition != file.etag())
	if !strings.HasPrefix(wanted, "bytes=") || strings.Contains(wanted, ",") || stale || size == 0 {
		return 0, size - 1, http.StatusOK
	}
	start, end, err := fasthttp.ParseByteRange([]byte(wanted), int(size))
	if err != nil || start > end {
		return 0, 0, http.StatusRequestedRangeNotSatisfiable
	}
	return int64(start), int64(end), http.StatusPartialContent
}

// StreamAttachment sends what write makes, as it is made. write runs after the handler has returned, so it
// must not touch c. If it fails, the connection is cut, and the browser shows the download as failed.
func (h *Handlers) StreamAttachment(c *fiber.Ctx, file Attachment, write func(context.Context, io.Writer) error) error {
	file.describe(c)
	ctx, requestID := context.WithoutCancel(c.UserContext()), RequestID(c)
	reader, writer := io.Pipe()
	go func() {
		err := write(ctx, writer)
		if err != nil && !errors.Is(err, io.ErrClosedPipe) {
			h.Log.ErrorContext(ctx, "download failed", "request_id", requestID, "cause", database.SafeCause(err))
		}
		writer.CloseWithError(err)
	}()
	return c.SendStream(reader)
}

func (a Attachment) etag() string { return `"` + a.Checksum + `"` }

func (a Attachment) describe(c *fiber.Ctx) {
	name := strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) || strings.ContainsRune(`/\"`, r) {
			return '_'
		}
		return r
	}, a.Name)
	name = cmp.Or(strings.Trim(name, ". "), "download")
	c.Set(fiber.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	c.Set(fiber.HeaderContentType, cmp.Or(a.ContentType, fiber.MIMEOctetStream))
	if a.Checksum != "" {
		c.Set(fiber.HeaderETag, a.etag())
	}
}
