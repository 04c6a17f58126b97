package export

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"io"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"golang.org/x/sync/errgroup"

	"userdesk/models"
)

const (
	batchBytes = 256 << 10
	// batches is how many are under way between the encoder and the storage, and so bounds memory.
	batches = 4
)

// batch is a stretch of encoded rows.
type batch struct {
	data []byte
	rows []row
}

type row struct {
	userID int64
	size   int
}

// container puts rows in a file.
type container interface {
	write(*batch) error
	close() error
}

// flatFile is the container of CSV and NDJSON: the rows one after another.
type flatFile struct{ out io.Writer }

func (f flatFile) write(b *batch) error {
	_, err := f.out.Write(b.data)
	return err
}

func (flatFile) close() error { return nil }

// written describes a whole file.
type written struct {
	rows, size int64
	sha256     string
	members    *roaring64.Bitmap
	// total and leftOut are what the query found, and the restricted users that it passed over.
	total, leftOut int64
}

// sink takes rows from one goroutine, and has another compress, hash, encrypt and index them.
type sink struct {
	// open is the batch being filled: append a row to its data, then call add.
	open        *batch
	start       int
	full, empty chan *batch
	stopped     context.Context
}

// add ends the row that was appended since the last call.
func (s *sink) add(userID int64) error {
	s.open.rows = append(s.open.rows, row{userID, len(s.open.data) - s.start})
	if s.start = len(s.open.data); s.start < batchBytes {
		return nil
	}
	s.full <- s.open
	select {
	case s.open = <-s.empty:
		s.open.data, s.open.rows, s.start = s.open.data[:0], s.open.rows[:0], 0
		return nil
	case <-s.stopped.Done():
		return context.Cause(s.stopped)
	}
}

// writeRows makes a file of the rows that produce adds.
//
// Its index is a stored format: the header's size, then for each row the change in the user's id and the row's size, all as varints.
func writeRows(ctx context.Context, format models.ExportFormat, header []byte, file, index io.Writer, produce func(*sink) error) (*written, error) {
	group, stopped := errgroup.WithContext(ctx)
	s := &sink{open: &batch{}, full: make(chan *batch, batches), empty: make(chan *batch, batches), stopped: stopped}
	for range batches - 1 {
		s.empty <- &batch{}
	}
	out := &digest{out: file, hash: sha256.New()}
	result := &written{members: roaring64.New()}
	group.Go(func() error {
		defer close(s.full)
		err := produce(s)
		if err == nil {
			s.full <- s.open
		}
		return err
	})
	group.Go(func() error {
		rows, err := openContainer(format, header, out)
		if err != nil {
			return err
		}
		return s.drain(rows, binary.AppendUvarint(nil, uint64(len(header))), index, result)
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	result.size, result.sha256 = out.size, hex.EncodeToString(out.hash.Sum(nil))
	return result, nil
}

func openContainer(format models.ExportFormat, header []byte, out io.Writer) (container, error) {
	if format == models.FormatXLSX {
		return newWorkbook(out, header)
	}
	_, err := out.Write(header)
	return flatFile{out}, err
}

func (s *sink) drain(rows container, entries []byte, index io.Writer, result *written) error {
	var lastID int64
	var ids []uint64
	for b := range s.full {
		for _, r := range b.rows {
			entries = binary.AppendUvarint(binary.AppendVarint(entries, r.userID-lastID), uint64(r.size))
			ids, lastID = append(ids, uint64(r.userID)), r.userID
		}
		if _, err := index.Write(entries); err != nil {
			return err
		}
		if err := rows.write(b); err != nil {
			return err
		}
		result.members.AddMany(ids)
		result.rows += int64(len(ids))
		entries, ids = entries[:0], ids[:0]
		s.empty <- b
	}
	return rows.close()
}

// digest hashes and counts what passes through it.
type digest struct {
	out  io.Writer
	hash hash.Hash
	size int64
}

func (d *digest) Write(p []byte) (int, error) {
	d.hash.Write(p)
	d.size += int64(len(p))
	return d.out.Write(p)
}
