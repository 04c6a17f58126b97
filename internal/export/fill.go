package export

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"userdesk/internal/blob"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// fillFromDatabase writes the users of one snapshot.
func (a *attempt) fillFromDatabase(ctx context.Context, data, index io.Writer) (result *written, err error) {
	e, caller := a.export, models.SystemCaller(a.workspace)
	query, err := QueryOf(e.Query)
	if err != nil {
		return nil, err
	}
	encode, needs, err := newEncoder(e.ExportLayout, a.Now())
	if err != nil {
		return nil, err
	}
	err = a.DB.Snapshot(ctx, func(tx *database.Tx) error {
		total, leftOut, err := a.count(tx, caller, query)
		if err != nil {
			return err
		}
		a.done.Store(0)
		a.total.Store(total)
		result, err = writeRows(ctx, e.Format, encode.appendHeader(nil), data, index, func(rows *sink) error {
			return a.users.Stream(tx, caller, query, needs, func(u *models.User) error { return a.add(rows, encode, u) })
		})
		if err == nil {
			result.total, result.leftOut = a.done.Load(), leftOut
		}
		return err
	})
	return result, err
}

func (a *attempt) count(tx *database.Tx, caller models.Caller, query directory.Query) (total, leftOut int64, err error) {
	if total, err = a.users.CountIn(tx, caller, query); err != nil {
		return 0, 0, err
	}
	query.Restricted = directory.OnlyRestricted
	leftOut, err = a.users.CountIn(tx, caller, query)
	return total, leftOut, err
}

func (a *attempt) add(rows *sink, encode encoder, u *models.User) (err error) {
	a.done.Add(1)
	if erased := a.erased.Load(); erased != nil && erased.Contains(uint64(u.ID)) {
		return nil
	}
	if a.export.Secrets && u.MFA.SealedTOTPs != nil {
		if u, err = a.users.WithSecrets(u); err != nil {
			return err
		}
	}
	if rows.open.data, err = encode.appendRow(rows.open.data, u); err != nil {
		return err
	}
	return rows.add(u.ID)
}

// fillFromLastFile copies the last file's rows, but for those of erased users. The header is written anew, as it may have named them.
func (a *attempt) fillFromLastFile(ctx context.Context, data, index io.Writer) (*written, error) {
	erased, err := decodeIDs(a.from.ErasedIDs)
	if err != nil {
		return nil, err
	}
	encode, _, err := newEncoder(a.export.ExportLayout, a.Now())
	if err != nil {
		return nil, err
	}
	lastData, err := a.shelf.open(ctx, a.from.data())
	if err != nil {
		return nil, err
	}
	defer lastData.Close()
	lastIndex, err := a.shelf.open(ctx, a.from.index())
	if err != nil {
		return nil, err
	}
	defer lastIndex.Close()
	entries := bufio.NewReader(lastIndex)
	lastRows, err := openRows(a.export, lastData, entries)
	if err != nil {
		return nil, err
	}
	return writeRows(ctx, a.export.Format, encode.appendHeader(nil), data, index, func(rows *sink) error {
		return copyRows(rows, lastRows, entries, a.export.RowCount, erased)
	})
}

// openRows returns a file's rows without what surrounds them.
func openRows(e *models.Export, file source, entries io.ByteReader) (io.Reader, error) {
	headerSize, err := binary.ReadUvarint(entries)
	if err != nil {
		return nil, cutShort(err)
	}
	if e.Format == models.FormatXLSX {
		return newSheetRows(file, e.Size)
	}
	_, err = file.Seek(int64(headerSize), io.SeekStart)
	return bufio.NewReaderSize(file, batchBytes), err
}

func copyRows(to *sink, from io.Reader, entries io.ByteReader, count int64, erased *roaring64.Bitmap) error {
	var userID int64
	for range count {
		step, err := binary.ReadVarint(entries)
		if err != nil {
			return cutShort(err)
		}
		size, err := binary.ReadUvarint(entries)
		if err != nil {
			return cutShort(err)
		}
		userID += step
		start := len(to.open.data)
		longer := slices.Grow(to.open.data, int(size))[:start+int(size)]
		if _, err := io.ReadFull(from, longer[start:]); err != nil {
			return cutShort(err)
		}
		if erased.Contains(uint64(userID)) {
			continue
		}
		to.open.data = longer
		if err := to.add(userID); err != nil {
			return err
		}
	}
	return nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return blob.ErrDamaged
	}
	return err
}
