package reader_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"

	"userdesk/internal/importer/reader"
	"userdesk/internal/testenv"
)

// read gives each row as "line: column=text | column=text", or as "line! problem".
func read(ctx context.Context, content, encoding string) (detection reader.Detection, rows []string, err error) {
	file, err := reader.Open(ctx, strings.NewReader(content), encoding)
	if err != nil {
		return detection, nil, err
	}
	for row, err := range file.Rows() {
		if err != nil {
			return file.Detection, rows, err
		}
		place := strings.TrimPrefix(fmt.Sprintf("%s:%d", row.Part, row.Line), ":")
		var cells []string
		for i, cell := range row.Cells {
			if cell.Text != "" {
				cells = append(cells, file.Columns()[i]+"="+cell.Plain())
			}
		}
		if row.Problem != "" {
			rows = append(rows, place+"! "+row.Problem)
		} else {
			rows = append(rows, place+": "+strings.Join(cells, " | "))
		}
	}
	return file.Detection, rows, nil
}

func expectRows(t *testing.T, content string, want ...string) reader.Detection {
	t.Helper()
	detection, rows, err := read(t.Context(), content, "")
	testenv.OK(t, err)
	testenv.Equal(t, rows, want)
	return detection
}

func expectRefusal(t *testing.T, content, reason string) {
	t.Helper()
	if _, rows, err := read(t.Context(), content, ""); err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("got %d rows and the error %v, want %q", len(rows), err, reason)
	}
}

func encoded(t testing.TB, codec encoding.Encoding, text string) string {
	t.Helper()
	content, err := codec.NewEncoder().String(text)
	testenv.OK(t, err)
	return content
}

func gzipped(t testing.TB, content string) string {
	t.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(content))
	testenv.OK(t, err)
	testenv.OK(t, writer.Close())
	return packed.String()
}

// zipped packs pairs of name and content.
func zipped(t testing.TB, pairs ...string) string {
	t.Helper()
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	for i := 0; i < len(pairs); i += 2 {
		entry, err := writer.Create(pairs[i])
		testenv.OK(t, err)
		_, err = entry.Write([]byte(pairs[i+1]))
		testenv.OK(t, err)
	}
	testenv.OK(t, writer.Close())
	return packed.String()
}
