package blob

import (
	"bufio"
	"context"
	"errors"
	"io"
	"sync/atomic"

	"filippo.io/age"

	"userdesk/models"
)

// readAhead is a multiple of age's 64 KiB chunk. age allocates a chunk for each read, however small.
const readAhead = 256 << 10

// Reader reads the plaintext of one file. Each byte is authenticated before it is
// returned, so damage gives ErrDamaged. Only ReadAt may be called concurrently.
type Reader struct {
	file   source
	plain  *io.SectionReader
	buffer *bufio.Reader
}

// Open opens a file, or returns ErrNotFound. ctx bounds only the opening:
// the Reader works until Close, so a download may outlive its handler.
func (s *Store) Open(ctx context.Context, key string) (*Reader, error) {
	if err := checkKey(key); err != nil {
		return nil, err
	}
	file, storedSize, err := s.backend.open(ctx, key)
	if err != nil {
		return nil, explain(err)
	}
	stored := &explainedSource{file: file}
	plain, size, err := age.DecryptReaderAt(stored, storedSize, Envelope{s.keys, key})
	if err != nil {
		_ = file.Close()
		// age does not wrap every error, and an outage must not be reported as damage.
		if failure := stored.failure.Load(); failure != nil {
			return nil, failure
		}
		return nil, ErrDamaged
	}
	section := io.NewSectionReader(decrypted{plain}, 0, size)
	return &Reader{file: file, plain: section, buffer: bufio.NewReaderSize(section, int(min(size, readAhead)))}, nil
}

// Size returns the length of the plaintext.
func (r *Reader) Size() int64 { return r.plain.Size() }

// Read implements io.Reader.
func (r *Reader) Read(p []byte) (int, error) { return r.buffer.Read(p) }

// ReadAt implements io.ReaderAt.
func (r *Reader) ReadAt(p []byte, offset int64) (int, error) { return r.plain.ReadAt(p, offset) }

// Seek implements io.Seeker.
func (r *Reader) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekCurrent {
		offset -= int64(r.buffer.Buffered())
	}
	position, err := r.plain.Seek(offset, whence)
	if err == nil {
		r.buffer.Reset(r.plain)
	}
	return position, err
}

// Close releases the file.
func (r *Reader) Close() error { return explain(r.file.Close()) }

// explainedSource marks the storage's own failures, to tell them from failures to decrypt.
type explainedSource struct {
	file    source
	failure atomic.Pointer[models.Error]
}

func (s *explainedSource) ReadAt(p []byte, offset int64) (int, error) {
	n, err := s.file.ReadAt(p, offset)
	if err == nil || err == io.EOF { //nolint:errorlint // A broken connection wraps io.EOF, and is no end of file.
		return n, err
	}
	failure := models.AsError(explain(err))
	s.failure.Store(failure)
	return n, failure
}

type decrypted struct{ plain io.ReaderAt }

func (d decrypted) ReadAt(p []byte, offset int64) (int, error) {
	n, err := d.plain.ReadAt(p, offset)
	if err == nil || err == io.EOF { // A wrapped io.EOF means that the file was cut short.
		return n, err
	}
	if failure, ok := errors.AsType[*models.Error](err); ok {
		return n, failure
	}
	return n, ErrDamaged
}
