package export

import (
	"time"

	"userdesk/internal/fields"
	"userdesk/models"
)

// encoder turns users into the rows of one format. A row does not depend on its place
// in the file, so a rewrite can keep it as it is.
type encoder interface {
	appendHeader(buf []byte) []byte
	appendRow(buf []byte, u *models.User) ([]byte, error)
}

// newEncoder also returns the fields that it reads. Grants get their state at now.
func newEncoder(layout models.ExportLayout, now time.Time) (encoder, fields.Set, error) {
	if len(layout.Columns) == 0 {
		return recordEncoder{now}, fields.All, nil
	}
	row, err := fields.NewRow(pointersOf(layout.Columns), now)
	if err != nil {
		return nil, fields.Set{}, err
	}
	headers := Headers(layout.Columns)
	switch layout.Format {
	case models.FormatNDJSON:
		return newObjectEncoder(row, headers), row.Needs, nil
	case models.FormatXLSX:
		return &sheetEncoder{row: row, headers: headers}, row.Needs, nil
	default:
		return newCSVEncoder(row, headers, layout), row.Needs, nil
	}
}

// recordEncoder writes NDJSON of whole records.
type recordEncoder struct{ now time.Time }

func (recordEncoder) appendHeader(buf []byte) []byte { return buf }

func (e recordEncoder) appendRow(buf []byte, u *models.User) ([]byte, error) {
	return append(fields.AppendRecord(buf, u, e.now), '\n'), nil
}

// objectEncoder writes NDJSON of picked fields: a flat object that, like the record, leaves out what is empty.
type objectEncoder struct {
	row  *fields.Row
	keys [][]byte
	cell []byte
}

func newObjectEncoder(row *fields.Row, headers []string) *objectEncoder {
	e := &objectEncoder{row: row}
	for _, header := range headers {
		e.keys = append(e.keys, append(fields.AppendQuoted(nil, header), ':'))
	}
	return e
}

func (*objectEncoder) appendHeader(buf []byte) []byte { return buf }

func (e *objectEncoder) appendRow(buf []byte, u *models.User) ([]byte, error) {
	e.row.Load(u)
	buf = append(buf, '{')
	start := len(buf)
	for i, key := range e.keys {
		var kind fields.ValueKind
		if e.cell, kind = e.row.Append(e.cell[:0], i); kind == fields.ValueNone {
			continue
		}
		if len(buf) > start {
			buf = append(buf, ',')
		}
		buf = append(buf, key...)
		if kind == fields.ValueText || kind == fields.ValueTime {
			buf = fields.AppendQuoted(buf, e.cell)
		} else {
			buf = append(buf, e.cell...)
		}
	}
	return append(buf, '}', '\n'), nil
}
