package reader

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

const (
	// maxLayers allows a workbook in a gzip in a ZIP, and stops an archive that holds itself.
	maxLayers    = 3
	maxZipFiles  = 1000
	maxZipIndex  = 4 << 20
	blockSize    = 256 << 10
	magicLength  = 262
	zipEncrypted = 1
)

// opener starts a stream from its beginning. The streams hold nothing that needs closing.
type opener func() (io.Reader, error)

type unpacker struct {
	ctx      context.Context
	encoding string
	// budget is how many more bytes may be unpacked.
	budget   int64
	packing  string
	warnings []string
	memory   inMemory
}

func (u *unpacker) unpack(file File) ([]*section, error) {
	if file.Size() > u.budget {
		return nil, ErrTooLarge
	}
	open := func() (io.Reader, error) {
		return io.NewSectionReader(&blockReader{ctx: u.ctx, file: file}, 0, file.Size()), nil
	}
	return u.sections("", open, file, 0)
}

// sections finds the tables in one stream. A ZIP needs random access, which file gives if the stream is not packed.
func (u *unpacker) sections(name string, open opener, file File, layer int) ([]*section, error) {
	magic, err := readHead(open, magicLength)
	if err != nil {
		return nil, err
	}
	isZip, isGzip := bytes.HasPrefix(magic, []byte("PK\x03\x04")) || bytes.HasPrefix(magic, []byte("PK\x05\x06")), bytes.HasPrefix(magic, []byte("\x1f\x8b"))
	switch {
	case (isZip || isGzip) && layer == maxLayers:
		return nil, invalid("The file is packed too many times over. Unpack it first.")
	case isGzip:
		u.notePacking("gzip")
		return u.sections(name, gunzipped(open), nil, layer+1)
	case isZip && file == nil:
		content, err := readHead(open, maxWorkbookBytes+1)
		if err != nil {
			return nil, err
		}
		if u.budget -= int64(len(content)); len(content) > maxWorkbookBytes || u.budget < 0 {
			return nil, errWorkbookTooLarge
		}
		inner := &innerArchive{open: open, size: int64(len(content)), memory: &u.memory}
		u.memory = inMemory{owner: inner, content: content}
		return u.archive(name, inner, layer)
	case isZip:
		return u.archive(name, file, layer)
	}
	if advice := otherFormat(magic); advice != "" {
		return nil, invalid("This is %s.", advice).WithCode(codeNotData)
	}
	found, err := u.textSection(open)
	if found == nil {
		return nil, err
	}
	found.name = name
	return []*section{found}, nil
}

func (u *unpacker) notePacking(packing string) {
	if u.packing == "" {
		u.packing = packing
	}
}

// codeNotData marks a file that is no table at all. In a ZIP it is passed over.
const codeNotData = "not_data"

func (u *unpacker) archive(name string, file File, layer int) ([]*section, error) {
	blocks := &blockReader{ctx: u.ctx, file: file, allowance: maxZipIndex}
	archive, err := zip.NewReader(blocks, file.Size())
	if blocks.allowance = 0; err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged("ZIP", err)
	}
	has := func(entry string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == entry })
	}
	switch {
	case has(workbookEntry):
		return workbookSections(name, archive, file.Size())
	case has("mimetype") || has("[Content_Types].xml") || has("Index/Document.iwa"):
		return nil, invalid("This is an office document, but not an XLSX workbook. Save it as XLSX or CSV.").WithCode(codeNotData)
	}
	u.notePacking("zip")
	entries := slices.DeleteFunc(slices.Clone(archive.File), isJunk)
	if len(entries) > maxZipFiles {
		return nil, errZipTooMany
	}
	if unpackedSize(entries) > u.budget {
		return nil, ErrTooLarge
	}
	var found []*section
	for _, entry := range entries {
		if entry.Flags&zipEncrypted != 0 {
			return nil, invalid("The ZIP is protected by a password. Unpack it first.")
		}
		entryName := mapping.Shorten(entry.Name)
		sections, err := u.sections(entryName, unzipped(entry), nil, layer+1)
		if err != nil && models.AsError(err).Code == codeNotData && len(entries) > 1 {
			u.warnings = append(u.warnings, fmt.Sprintf("“%s” was left out, as it is not a table or JSON.", entryName))
		} else if err != nil {
			return nil, inPart(entryName, err)
		}
		found = append(found, sections...)
	}
	return found, nil
}

var errZipTooMany = models.Errorf(models.KindTooLarge, "The ZIP has more than the limit of 1,000 files.")

// isJunk reports whether an entry is a folder, or something that macOS or Windows adds by itself.
func isJunk(entry *zip.File) bool {
	base := strings.ToLower(path.Base(entry.Name))
	return entry.FileInfo().IsDir() || strings.Contains(entry.Name, "__MACOSX/") ||
		strings.HasPrefix(base, ".") || strings.HasPrefix(base, "~$") || base == "thumbs.db" || base == "desktop.ini"
}

// unpackedSize can be trusted, as archive/zip fails an entry that outgrows what it declares.
func unpackedSize(entries []*zip.File) int64 {
	var total int64
	for _, entry := range entries {
		total += int64(min(entry.UncompressedSize64, MaxBytes+1))
	}
	return total
}

func gunzipped(open opener) opener {
	return func() (io.Reader, error) {
		packed, err := open()
		if err != nil {
			return nil, err
		}
		stream, err := gzip.NewReader(packed)
		return explained{stream, "gzip"}, damaged("gzip", err)
	}
}

func unzipped(entry *zip.File) opener {
	return func() (io.Reader, error) {
		stream, err := entry.Open()
		if errors.Is(err, zip.ErrAlgorithm) {
			return nil, invalid("The ZIP uses a compression other than Deflate. Unpack it first.")
		}
		return explained{stream, "ZIP"}, damaged("ZIP", err)
	}
}

// explained blames the file for what a decompressor cannot read.
type explained struct {
	io.Reader
	packing string
}

func (e explained) Read(p []byte) (int, error) {
	n, err := e.Reader.Read(p)
	if err == io.EOF {
		return n, err
	}
	return n, damaged(e.packing, err)
}

// damaged lets through the failures of our storage and of the context, which are not the file's fault.
func damaged(format string, err error) error {
	if err == nil || !models.IsKind(err, models.KindInternal) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, errStopped) {
		return err
	}
	return invalid("The %s file is damaged or was cut short. Download or save it again.", format)
}

func readHead(open opener, limit int64) ([]byte, error) {
	stream, err := open()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(stream, limit))
}

// otherFormat names a file that we cannot read, with what to do about it.
func otherFormat(magic []byte) string {
	const repack = ". Unpack it first, or pack it with gzip or as a ZIP"
	for prefix, advice := range map[string]string{
		"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password. Save it as XLSX with no password, or as CSV",
		"%PDF-":            "a PDF, not a table. Export the users as CSV, XLSX or JSON",
		"7z\xbc\xaf":       "a 7-Zip archive" + repack, "Rar!\x1a": "a RAR archive" + repack, "BZh9": "a bzip2 file" + repack,
		"\xfd7zXZ": "an xz file" + repack, "\x28\xb5\x2f\xfd": "a Zstandard file" + repack,
	} {
		if bytes.HasPrefix(magic, []byte(prefix)) {
			return advice
		}
	}
	if bytes.HasSuffix(magic, []byte("\x00ustar")) {
		return "a tar archive. Unpack it first"
	}
	return ""
}
