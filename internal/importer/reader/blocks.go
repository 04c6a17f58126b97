package reader

import (
	"context"
	"io"
)

// blockReader reads a file in large blocks, as each small read of an encrypted file costs a whole chunk.
// All reading passes through it, so it is also where a cancelled import stops.
type blockReader struct {
	ctx  context.Context
	file File
	// allowance, if not 0, is how much more may be read. It bounds the memory that a ZIP's index can take.
	allowance int64

	block []byte
	start int64
}

func (b *blockReader) ReadAt(p []byte, offset int64) (n int, err error) {
	if b.allowance != 0 {
		if b.allowance -= int64(len(p)); b.allowance <= 0 {
			b.allowance = -1
			return 0, errZipTooMany
		}
	}
	for n < len(p) {
		if offset < 0 || offset >= b.file.Size() {
			return n, io.EOF
		}
		if offset < b.start || offset >= b.start+int64(len(b.block)) {
			if err := b.load(offset - offset%blockSize); err != nil {
				return n, err
			}
		}
		copied := copy(p[n:], b.block[offset-b.start:])
		n, offset = n+copied, offset+int64(copied)
	}
	return n, nil
}

func (b *blockReader) load(start int64) error {
	if err := b.ctx.Err(); err != nil {
		return err
	}
	if b.block == nil {
		b.block = make([]byte, min(blockSize, b.file.Size()))
	}
	b.start, b.block = start, b.block[:min(blockSize, b.file.Size()-start)]
	if n, err := b.file.ReadAt(b.block, start); n < len(b.block) {
		b.block = b.block[:0]
		return err
	}
	return nil
}

// inMemory holds the content of one archive that was itself packed. Only one is held, however many a ZIP has.
type inMemory struct {
	owner   *innerArchive
	content []byte
}

// innerArchive gives random access to a packed stream, by unpacking it into the shared memory when it is not there.
type innerArchive struct {
	open   opener
	size   int64
	memory *inMemory
}

func (a *innerArchive) Size() int64 { return a.size }

func (a *innerArchive) ReadAt(p []byte, offset int64) (int, error) {
	if a.memory.owner != a {
		content, err := readHead(a.open, a.size)
		if err != nil {
			return 0, err
		}
		*a.memory = inMemory{owner: a, content: content}
	}
	return copy(p, a.memory.content[offset:]), nil
}
