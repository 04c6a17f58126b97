package export

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"

	"userdesk/internal/blob"
)

const (
	// maxSheetRows is Excel's limit, less the header.
	maxSheetRows = 1<<20 - 1
	// maxSheetBytes keeps each sheet clear of ZIP64, which Excel takes for damage when it is streamed.
	maxSheetBytes = 4_000_000_000

	xmlStart      = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>`
	spreadsheetML = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	partType      = "application/vnd.openxmlformats-officedocument.spreadsheetml."
	sheetFolder   = "xl/worksheets/"

	sheetStart = xmlStart + `<worksheet xmlns="` + spreadsheetML + `"><sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`
	sheetEnd  = "</sheetData></worksheet>"
	relsStart = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	// styles has the plain style, and bold for the header.
	styles = `<styleSheet xmlns="` + spreadsheetML + `"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>` +
		`<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill><patternFill patternType="none"/></fill>` +
		`<fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>` +
		`<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="2"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
)

// workbook streams rows into an XLSX file, starting a further sheet when one is full.
// excelize would hold the archive in memory, and spill sheets to unencrypted files.
type workbook struct {
	archive *zip.Writer
	header  []byte
	sheet   io.Writer
	sheets  int
	// rows and size are those of the open sheet.
	rows, size int64
}

func newWorkbook(out io.Writer, header []byte) (*workbook, error) {
	w := &workbook{archive: zip.NewWriter(out), header: header}
	w.archive.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) { return flate.NewWriter(to, flate.BestSpeed) })
	return w, w.startSheet()
}

func (w *workbook) startSheet() (err error) {
	w.sheets, w.rows, w.size = w.sheets+1, 0, 0
	if w.sheet, err = w.archive.Create(fmt.Sprintf("%ssheet%d.xml", sheetFolder, w.sheets)); err == nil {
		_, err = w.sheet.Write(append([]byte(sheetStart), w.header...))
	}
	return err
}

func (w *workbook) write(b *batch) error {
	rest := b.data
	for _, r := range b.rows {
		if w.rows == maxSheetRows || w.size > maxSheetBytes {
			if _, err := io.WriteString(w.sheet, sheetEnd); err != nil {
				return err
			}
			if err := w.startSheet(); err != nil {
				return err
			}
		}
		if _, err := w.sheet.Write(rest[:r.size]); err != nil {
			return err
		}
		rest, w.rows, w.size = rest[r.size:], w.rows+1, w.size+int64(r.size)
	}
	return nil
}

func (w *workbook) close() error {
	if _, err := io.WriteString(w.sheet, sheetEnd); err != nil {
		return err
	}
	var types, sheets, links strings.Builder
	for n := 1; n <= w.sheets; n++ {
		name := "Users"
		if n > 1 {
			name = fmt.Sprint("Users ", n)
		}
		fmt.Fprintf(&types, `<Override PartName="/%ssheet%d.xml" ContentType="%sworksheet+xml"/>`, sheetFolder, n, partType)
		fmt.Fprintf(&sheets, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, name, n)
		fmt.Fprintf(&links, `<Relationship Id="rId%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, n, relationships)
	}
	for _, part := range []struct{ name, content string }{
		{"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + partType + `sheet.main+xml"/>` +
			`<Override PartName="/xl/styles.xml" ContentType="` + partType + `styles+xml"/>` + types.String() + `</Types>`},
		{"_rels/.rels", relsStart + `<Relationship Id="rId1" Type="` + relationships + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
		{"xl/workbook.xml", `<workbook xmlns="` + spreadsheetML + `" xmlns:r="` + relationships + `">` +
			`<bookViews><workbookView/></bookViews><sheets>` + sheets.String() + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", relsStart + links.String() +
			`<Relationship Id="styles" Type="` + relationships + `/styles" Target="styles.xml"/></Relationships>`},
		{"xl/styles.xml", styles},
	} {
		file, err := w.archive.Create(part.name)
		if err == nil {
			_, err = io.WriteString(file, xmlStart+part.content)
		}
		if err != nil {
			return err
		}
	}
	return w.archive.Close()
}

// sheetRows reads the rows of a workbook of ours as one stream.
type sheetRows struct {
	file   source
	sheets []*zip.File
	lines  *bufio.Reader
	// rest is what is left of the row being read.
	rest []byte
}

func newSheetRows(file source, size int64) (*sheetRows, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	r := &sheetRows{file: file, lines: bufio.NewReaderSize(strings.NewReader(""), batchBytes)}
	for _, part := range archive.File {
		if strings.HasPrefix(part.Name, sheetFolder) {
			r.sheets = append(r.sheets, part)
		}
	}
	return r, nil
}

func (r *sheetRows) Read(p []byte) (int, error) {
	for len(r.rest) == 0 {
		if err := r.advance(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func (r *sheetRows) advance() (err error) {
	r.rest, err = r.lines.ReadSlice('\n')
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		return nil
	case errors.Is(err, io.EOF):
		r.rest = nil // What follows the last row is the end of the sheet.
		return r.openSheet()
	default:
		return err
	}
}

// openSheet reads the file in order, where archive/zip would make many small reads that each decrypt a whole chunk.
func (r *sheetRows) openSheet() error {
	if len(r.sheets) == 0 {
		return blob.ErrDamaged
	}
	offset, err := r.sheets[0].DataOffset()
	if err != nil {
		return err
	}
	if _, err := r.file.Seek(offset, io.SeekStart); err != nil {
		return err
	}
	r.sheets = r.sheets[1:]
	r.lines.Reset(flate.NewReader(r.file))
	_, err = r.lines.ReadBytes('\n') // The header.
	return err
}
