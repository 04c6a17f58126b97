package reader

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

const (
	workbookEntry       = "xl/workbook.xml"
	maxWorkbookBytes    = 100 << 20
	maxWorkbookUnpacked = 1 << 30
	// maxIndexBytes bounds the parts that list sheets and styles, which are read whole.
	maxIndexBytes = 32 << 20
)

var errWorkbookTooLarge = models.Errorf(models.KindTooLarge, "The workbook is larger than the limit for XLSX: 100 MiB, or 1 GiB unpacked. Save it as CSV.")

// workbook reads XLSX straight from the archive. excelize would spill sheets to unencrypted temporary
// files, and its row iterator does not say which numbers are dates.
type workbook struct {
	entries  map[string]*zip.File
	from1904 bool
	styles   []numberStyle
	shared   *sharedStrings
}

// sharedStrings is the one part that must be in memory: all of the texts, and where each ends.
type sharedStrings struct {
	text []byte
	ends []int32
}

func workbookSections(name string, archive *zip.Reader, size int64) ([]*section, error) {
	if size > maxWorkbookBytes || unpackedSize(archive.File) > maxWorkbookUnpacked {
		return nil, errWorkbookTooLarge
	}
	w := &workbook{entries: map[string]*zip.File{}}
	for _, entry := range archive.File {
		w.entries[strings.ToLower(entry.Name)] = entry
	}
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name     string `xml:"name,attr"`
			Relation string `xml:"id,attr"`
			State    string `xml:"state,attr"`
		} `xml:"sheets>sheet"`
	}
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := errors.Join(w.decode(workbookEntry, &book), w.decode("xl/_rels/workbook.xml.rels", &relations), w.readStyles()); err != nil {
		return nil, damaged("XLSX", err)
	}
	if len(book.Sheets) > maxZipFiles {
		return nil, errZipTooMany
	}
	w.from1904 = book.Properties.From1904
	targets := map[string]string{}
	for _, relation := range relations.All {
		if targets[relation.ID] = relation.Target; !path.IsAbs(relation.Target) {
			targets[relation.ID] = path.Join("/xl", relation.Target)
		}
	}
	var found []*section
	for _, sheet := range book.Sheets {
		entry := strings.TrimPrefix(targets[sheet.Relation], "/")
		delete(targets, sheet.Relation)
		s, err := tableSection(func(emit func(record) error) error { return damaged("XLSX", w.readSheet(entry, emit)) })
		if err != nil {
			return nil, err
		}
		if s == nil {
			continue
		}
		s.Format, s.name = XLSX, mapping.Shorten(strings.TrimPrefix(name+": "+sheet.Name, ": "))
		if sheet.State != "" && sheet.State != "visible" {
			s.Warnings = append(s.Warnings, fmt.Sprintf("The sheet “%s” is hidden, and is imported too.", s.name))
		}
		found = append(found, s)
	}
	if name != "" {
		w.shared = nil // A ZIP may hold many workbooks, so each loads its texts again when its turn comes.
	}
	return found, nil
}

// open returns nil for a part that the workbook lacks.
func (w *workbook) open(name string, limit int64) (*xml.Decoder, *meteredReader, error) {
	entry := w.entries[strings.ToLower(name)]
	if entry == nil {
		return nil, nil, nil
	}
	stream, err := unzipped(entry)()
	metered := &meteredReader{source: io.LimitReader(stream, limit)}
	return xml.NewDecoder(metered), metered, err
}

func (w *workbook) decode(name string, into any) error {
	decoder, metered, err := w.open(name, maxIndexBytes)
	if decoder == nil || err != nil {
		return err
	}
	metered.sinceValue = -maxIndexBytes
	return decoder.Decode(into)
}

// scan sends a part's elements to start and end, with the text of each element that has some.
// No stretch between two elements named unit may be larger than a row.
func (w *workbook) scan(name, unit string, start func(xml.StartElement), end func(name string, text []byte) error) error {
	decoder, metered, err := w.open(name, maxWorkbookUnpacked)
	if decoder == nil || err != nil {
		return err
	}
	var text []byte
	for depth := 0; ; {
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			text = text[:0]
			start(token)
			if depth++; token.Name.Local == unit || depth < 4 {
				metered.sinceValue = 0
			}
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			depth--
			err = end(token.Name.Local, text)
		}
		switch {
		case err == io.EOF && depth == 0: //nolint:errorlint // Only the plain end of the stream is no failure.
			return nil
		case errors.Is(err, errValueTooLarge):
			return models.Errorf(models.KindTooLarge, "A row of the workbook is larger than the limit of 1 MiB for a user record.")
		case err != nil:
			return err
		}
	}
}

func (w *workbook) readSharedStrings() error {
	shared, start := &sharedStrings{}, 0
	var item richText
	err := w.scan("xl/sharedStrings.xml", "si", item.start, func(name string, text []byte) error {
		if shared.text = item.appendRun(shared.text, name, text); name == "si" {
			shared.text = append(shared.text[:start], unescapeCell(string(shared.text[start:]))...)
			start = len(shared.text)
			shared.ends = append(shared.ends, int32(start))
		}
		return nil
	})
	if err == nil {
		w.shared = shared
	}
	return err
}

func (s *sharedStrings) at(index string) (string, error) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(s.ends) {
		return "", errors.New("a cell names a shared string that is not there")
	}
	if i == 0 {
		return string(s.text[:s.ends[0]]), nil
	}
	return string(s.text[s.ends[i-1]:s.ends[i]]), nil
}

// richText joins the runs of one text, without the phonetic guides that Japanese Excel adds.
type richText struct{ phonetic bool }

func (r *richText) start(element xml.StartElement) {
	r.phonetic = r.phonetic || element.Name.Local == "rPh"
}

func (r *richText) appendRun(buf []byte, element string, text []byte) []byte {
	if r.phonetic = r.phonetic && element != "rPh"; element == "t" && !r.phonetic {
		return append(buf, text...)
	}
	return buf
}

var cellEscapes = regexp.MustCompile(`(?:_x[0-9A-Fa-f]{4}_)+`)

// unescapeCell reads the _x000D_ form, in which XLSX writes what XML cannot hold.
func unescapeCell(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return cellEscapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x0000_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16) // The pattern has checked it.
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}
