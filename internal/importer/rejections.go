package importer

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/importer/reader"
	"userdesk/internal/sheet"
	"userdesk/models"
)

const rejectionsPurpose = "import rejections"

// Rejection is one rejected row.
type Rejection struct {
	// Line is where the row starts: a number, after the file's or sheet's name if there are several.
	Line   string `json:"line"`
	Reason string `json:"reason"`
	// Text is the row as it stands in the file of rejected rows.
	Text []byte `json:"text"`
}

func (w *worker) saveRejections(tx *database.Tx, rows []reader.Row) error {
	if len(rows) == 0 {
		return nil
	}
	rejections := make([]Rejection, len(rows))
	for i, row := range rows {
		r := Rejection{Line: strings.TrimPrefix(row.Part+":"+strconv.FormatInt(row.Line, 10), ":"), Reason: row.Problem}
		if w.imp.rejectsAsCSV() {
			r.Text = rejectedCSV(w.imp.Plan, r, row)
		} else {
			r.Text = rejectedJSON(w.imp.Plan, r, row)
		}
		rejections[i] = r
	}
	sealed, err := w.Keyring.SealJSON(rejectionsPurpose, rejections)
	if err != nil {
		return err
	}
	return tx.Exec("INSERT INTO import_rejections VALUES (?, ?, ?)", w.imp.ID, w.imp.Counts.Rows(), sealed).Error
}

func (i *Import) rejectsAsCSV() bool { return i.Format != reader.JSON && i.Format != reader.NDJSON }

func isReport(c mapping.Column) bool {
	return c.Name == mapping.LineColumn || c.Name == mapping.ReasonColumn
}

func rejectedHeader(plan *mapping.Plan) []byte {
	names := []string{mapping.LineColumn, mapping.ReasonColumn}
	for _, column := range plan.Columns {
		if !isReport(column) {
			names = append(names, column.Name)
		}
	}
	// The mark has Excel read it as UTF-8.
	return appendCSV([]byte("\uFEFF"), names)
}

func rejectedCSV(plan *mapping.Plan, r Rejection, row reader.Row) []byte {
	texts, cells := []string{r.Line, r.Reason}, plan.Redact(slices.Concat(row.Cells, make([]mapping.Cell, len(plan.Columns)-len(row.Cells)), row.Extra))
	for i, cell := range cells {
		if i >= len(plan.Columns) || !isReport(plan.Columns[i]) {
			texts = append(texts, cell.Plain())
		}
	}
	return appendCSV(nil, texts)
}

// appendCSV writes a row whose text our reader gives back exactly.
func appendCSV(buf []byte, texts []string) []byte {
	for i, text := range texts {
		texts[i] = sheet.Guard(text)
	}
	line := bytes.NewBuffer(buf)
	_ = csv.NewWriter(line).WriteAll([][]string{texts}) // A buffer never fails.
	// UseCRLF would also rewrite the line ends inside cells.
	return append(bytes.TrimSuffix(line.Bytes(), []byte("\n")), '\r', '\n')
}

func rejectedJSON(plan *mapping.Plan, r Rejection, row reader.Row) []byte {
	line := []byte(r.Line)
	if row.Part != "" {
		line = fields.AppendQuoted(nil, r.Line)
	}
	buf := fmt.Appendf(nil, `{%q:%s,%q:%s`, mapping.LineColumn, line, mapping.ReasonColumn, fields.AppendQuoted(nil, r.Reason))
	switch redacted := plan.Redact(row.Cells); {
	case len(row.Cells) == 0:
		buf = fields.AppendQuoted(fmt.Appendf(buf, ",%q:", mapping.TextColumn), row.Raw)
	case slices.Equal(redacted, row.Cells):
		buf = append(append(buf, ','), row.Raw[1:len(row.Raw)-1]...)
	default:
		// Dotted keys import as the nested ones do.
		for i, cell := range redacted {
			if cell.Text != "" {
				buf = append(append(fields.AppendQuoted(append(buf, ','), plan.Columns[i].Name), ':'), cell.Text...)
			}
		}
	}
	return append(buf, '}', '\n')
}

// rejectionsAfter returns the first batch of rejections that starts beyond a row, and where it starts.
func (s *Service) rejectionsAfter(ctx context.Context, imp *Import, row int64) (rejections []Rejection, firstRow int64, err error) {
	var stored struct {
		FirstRow int64
		Sealed   []byte
	}
	err = s.DB.Gorm(ctx).Raw("SELECT first_row, sealed FROM import_rejections WHERE import_id = ? AND first_row > ? ORDER BY first_row LIMIT 1", imp.ID, row).Scan(&stored).Error
	if err == nil && stored.Sealed != nil {
		err = s.Keyring.OpenJSON(rejectionsPurpose, stored.Sealed, &rejections)
	}
	return rejections, stored.FirstRow, err
}

// FirstRejections returns up to limit of an import's rejected rows, for showing their lines and reasons.
func (s *Service) FirstRejections(ctx context.Context, imp *Import, limit int) ([]Rejection, error) {
	var first []Rejection
	for row := int64(-1); imp.HasRejectedRows() && len(first) < limit; {
		rejections, firstRow, err := s.rejectionsAfter(ctx, imp, row)
		if err != nil || len(rejections) == 0 {
			return first, err
		}
		for _, r := range rejections[:min(len(rejections), limit-len(first))] {
			first = append(first, Rejection{Line: r.Line, Reason: r.Reason})
		}
		row = firstRow
	}
	return first, nil
}

// Download is a file to hand out.
type Download struct {
	Name, ContentType string
	Content           io.ReadCloser
}

var errRejectionsGone = models.Errorf(models.KindGone, "The rejected rows were deleted: they are kept for 24 hours, and an erasure in the workspace removes them.")

// RejectedRows opens the rejected rows as a file that can be mended and imported again: NDJSON
// if the import was JSON, and otherwise CSV. It is audited, and can be read after ctx has ended.
func (s *Service) RejectedRows(ctx context.Context, caller models.Caller, id int64) (*Download, error) {
	imp, err := s.Get(ctx, caller.Workspace, id)
	switch {
	case err != nil:
		return nil, err
	case imp.Active():
		return nil, models.Errorf(models.KindConflict, "The import is still at work. Its rejected rows can be downloaded when it ends.")
	case imp.Counts.Rejected == 0:
		return nil, models.Errorf(models.KindNotFound, "This import has rejected no rows.")
	case !imp.HasRejectedRows() || imp.Plan == nil || s.expired(&imp.Import):
		return nil, errRejectionsGone
	}
	content := &rejectionReader{service: s, ctx: context.WithoutCancel(ctx), imp: imp, row: -1, left: imp.Counts.Rejected}
	download := &Download{Name: fmt.Sprintf("import-%d-rejected.ndjson", id), ContentType: "application/x-ndjson", Content: io.NopCloser(content)}
	if imp.rejectsAsCSV() {
		download.Name, download.ContentType = fmt.Sprintf("import-%d-rejected.csv", id), "text/csv; charset=utf-8"
		content.buffer.Write(rejectedHeader(imp.Plan))
	}
	return download, s.Audit.Record(s.DB.Gorm(ctx), caller, audit.Event{
		Action: "import.downloaded", Subject: models.SubjectImport, SubjectID: id, Count: imp.Counts.Rejected,
	})
}

// rejectionReader loads one batch at a time. If they are deleted under it, it fails, and does not end as if whole.
type rejectionReader struct {
	service   *Service
	ctx       context.Context
	imp       *Import
	row, left int64
	buffer    bytes.Buffer
}

func (r *rejectionReader) Read(p []byte) (int, error) {
	if r.buffer.Len() == 0 && r.left > 0 {
		rejections, row, err := r.service.rejectionsAfter(r.ctx, r.imp, r.row)
		if err != nil {
			return 0, err
		}
		if len(rejections) == 0 {
			return 0, errRejectionsGone
		}
		for _, rejection := range rejections {
			r.buffer.Write(rejection.Text)
		}
		r.row, r.left = row, r.left-int64(len(rejections))
	}
	return r.buffer.Read(p)
}
