package reader_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestAZipGivesAllItsListsAndNamesWhatItLeavesOut(t *testing.T) {
	t.Parallel()
	detection := expectRows(t, zipped(t,
		"__MACOSX/._in.csv", "\x00\x05\x16\x07", ".DS_Store", "\x00\x00\x00\x01", "list/", "", "README.txt", "Thanks for exporting.\n",
		"orders.csv", "id,total,currency\n9,10,EUR\n", "logo.pdf", "%PDF-1.7",
		"list/in.csv", "id,email,name\n1,zoe@example.com,Zoe\n", "list/out.csv.gz", gzipped(t, "email;id;name;left\namir@example.com;2;Amir;2024\n"),
	), "list/in.csv:2: id=1 | email=zoe@example.com | name=Zoe", "list/out.csv.gz:2: id=2 | email=amir@example.com | name=Amir | left=2024")
	warnings := strings.Join(detection.Warnings, "\n")
	for name, named := range map[string]bool{"README.txt": true, "orders.csv": true, "logo.pdf": true, "MACOSX": false, "DS_Store": false} {
		if strings.Contains(warnings, name) != named {
			t.Errorf("%s in the warnings:\n%s", name, warnings)
		}
	}
}

func workbook(t testing.TB, from1904 bool) string {
	t.Helper()
	book := excelize.NewFile()
	testenv.OK(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	style := func(cell string, style excelize.Style) {
		id, err := book.NewStyle(&style)
		testenv.OK(t, err)
		testenv.OK(t, book.SetCellStyle("Sheet1", cell, cell, id))
	}
	header := []any{"id", "born", "seen", "zip", "on", "note", "long"}
	testenv.OK(t, book.SetCellStr("Sheet1", "A1", "Members"))
	testenv.OK(t, book.SetSheetRow("Sheet1", "B3", &header))
	testenv.OK(t, book.SetSheetRow("Sheet1", "B4", &[]any{
		123456789012345, time.Date(1990, 4, 3, 0, 0, 0, 0, time.UTC), time.Date(2024, 1, 15, 10, 30, 0, 0, time.UTC), 1067, true, "'=a\r\n_x0041_",
	}))
	testenv.OK(t, book.SetCellDefault("Sheet1", "H4", "1.23456789012346E+18"))
	style("C4", excelize.Style{NumFmt: 14})
	style("E4", excelize.Style{CustomNumFmt: new("00000")})
	for sheet, rows := range map[string][2][]any{"More": {header, {"00123"}}, "Orders": {{"id", "total", "currency"}, {9, 10, "EUR"}}} {
		_, err := book.NewSheet(sheet)
		testenv.OK(t, err)
		testenv.OK(t, book.SetSheetRow(sheet, "A1", &rows[0]))
		testenv.OK(t, book.SetSheetRow(sheet, "A2", &rows[1]))
	}
	content, err := book.WriteToBuffer()
	testenv.OK(t, err)
	return content.String()
}

func TestAWorkbookGivesWhatItsCellsShow(t *testing.T) {
	t.Parallel()
	first := "Sheet1:4: id=123456789012345 | born=1990-04-03 | seen=2024-01-15T10:30:00Z | zip=01067 | on=true | note='=a\r\nA | long=1.23456789012346E+18"
	expectRows(t, workbook(t, false), first, "More:2: id=00123")
	expectRows(t, workbook(t, true), first, "More:2: id=00123")
	expectRows(t, gzipped(t, workbook(t, false)), first, "More:2: id=00123")
	expectRows(t, zipped(t, "a.xlsx", workbook(t, false)), "a.xlsx: "+first, "a.xlsx: More:2: id=00123")
}

// claiming is a ZIP whose entries say that they unpack to size.
func claiming(t *testing.T, name string, size uint64) string {
	t.Helper()
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	_, err := writer.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: size})
	testenv.OK(t, err)
	testenv.OK(t, writer.Close())
	return packed.String()
}

func TestFilesThatCannotBeReadAreRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	whole := gzipped(t, "id\n"+strings.Repeat("1\n", 1000))
	var names, keys []string
	for i := range 2001 {
		names, keys = append(names, fmt.Sprint("c", i)), append(keys, fmt.Sprintf(`{"id":1,"c%d":1}`, i))
	}
	for _, c := range [][2]string{
		{" \n\n", "empty"},
		{zipped(t), "empty"},
		{whole[:len(whole)-6], "gzip file is damaged"},
		{zipped(t, "a.csv", "id\n1\n")[:40], "ZIP file is damaged"},
		{gzipped(t, gzipped(t, gzipped(t, whole))), "packed too many times"},
		{"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel workbook"},
		{"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00", "not a text file"},
		{"<!DOCTYPE html><title>Sign in</title>", "web page"},
		{zipped(t, "mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "not an XLSX workbook"},
		{claiming(t, "users.csv", 4<<30+1), "limit of 4 GiB"},
		{claiming(t, "xl/workbook.xml", 1<<30+1), "1 GiB unpacked"},
		{strings.Join(names, ",") + "\n1\n", "limit of 2,000 columns"},
		{strings.Join(keys, "\n"), "limit of 2,000 columns"},
		{strings.Repeat("x", 5<<20), "cannot be a header"},
	} {
		expectRefusal(t, c[0], c[1])
	}
}

// Any bytes give rows or a message for the person who brought them, and the same each time.
func FuzzDetect(f *testing.F) {
	for _, seed := range []string{
		"sep=;\r\nTitle\r\nemail;name\r\nzoe@example.com;\"a\r\n\"\"b\"\r\n", "\xff\xfei\x00d\x00\n\x001\x00", "id\tname\r1\tJ\xf8rgen",
		"{\"id\":1}\n{\"id\":", `{"data":{"users":[{"id":1,"address":{"city":"x"}}]}}`, "[\n{}\n]",
		gzipped(f, "id\n1\n"), zipped(f, "a.csv", "id\n1\n", "b.json", "[{}]"), workbook(f, false),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		_, rows, err := read(t.Context(), content, "")
		if models.IsKind(err, models.KindInternal) {
			t.Fatalf("the error is not one to show: %v", err)
		}
		_, again, _ := read(t.Context(), content, "")
		testenv.Equal(t, again, rows)
	})
}
