package export

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"userdesk/models"
)

// awkwardText leans towards what each format has to escape.
var awkwardText = rapid.Custom(func(t *rapid.T) string {
	piece := rapid.OneOf(rapid.SampledFrom([]string{
		`"`, ",", ";", "|", "\t", "\r", "\n", "\r\n", " ", "'", "=", "+", "-", "@", "5", ".", `\.`, `\`, "<", "&", "]]>",
		"_", "_x000D_", "_x005F_", "_x0041", "\x01", "\x1f", "\u00a0", "\u2028", "\uFFFE", "\uFFFF", "😀", "é",
	}), rapid.StringN(0, 3, -1))
	return strings.ReplaceAll(strings.Join(rapid.SliceOfN(piece, 0, 5).Draw(t, "pieces"), ""), "\x00", "")
})

var textPointers = []string{"/name", "/nickname", "/custom_attributes/note"}

// drawTable returns a layout, its users, and the text of each cell with the header first.
func drawTable(t *rapid.T, format models.ExportFormat) (models.ExportLayout, []*models.User, [][]string) {
	layout := models.ExportLayout{Format: format}
	headers := rapid.SliceOfNDistinct(awkwardText.Filter(func(s string) bool { return s != "" }), 1, 3, rapid.ID).Draw(t, "headers")
	for i, header := range headers {
		layout.Columns = append(layout.Columns, models.ExportColumn{Pointer: textPointers[i], Name: header})
	}
	var users []*models.User
	table := [][]string{headers}
	for i, cells := range rapid.SliceOfN(rapid.SliceOfN(awkwardText, 3, 3), 0, 4).Draw(t, "rows") {
		attributes, err := json.Marshal(map[string]string{"note": cells[2]})
		if err != nil {
			t.Fatal(err)
		}
		users = append(users, &models.User{ID: int64(i + 1), Name: cells[0], Nickname: cells[1], CustomAttributes: models.JSON(attributes)})
		table = append(table, cells[:len(headers)])
	}
	return layout, users, table
}

func encodeFile(t rapid.TB, layout models.ExportLayout, users []*models.User) (file, index *bytes.Buffer) {
	encode, _, err := newEncoder(layout, time.Time{})
	if err != nil {
		t.Fatal(err)
	}
	file, index = &bytes.Buffer{}, &bytes.Buffer{}
	_, err = writeRows(context.Background(), layout.Format, encode.appendHeader(nil), file, index, func(rows *sink) (err error) {
		for _, u := range users {
			if rows.open.data, err = encode.appendRow(rows.open.data, u); err != nil {
				return err
			}
			if err := rows.add(u.ID); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return file, index
}

func TestCSVIsWhatEncodingCSVWrites(t *testing.T) {
	t.Parallel()
	formula, number := regexp.MustCompile(`^'*[=+\-@\t\r]`), regexp.MustCompile(`^[+-]\d+(\.\d+)?$`)
	rapid.Check(t, func(t *rapid.T) {
		forExcel := rapid.Bool().Draw(t, "for Excel")
		layout, users, table := drawTable(t, map[bool]models.ExportFormat{false: models.FormatCSV, true: models.FormatExcelCSV}[forExcel])
		layout.Separator, layout.RawFormulas = rapid.SampledFrom(Separators).Draw(t, "separator"), rapid.Bool().Draw(t, "raw")
		var want bytes.Buffer
		if forExcel {
			want.WriteString("\xEF\xBB\xBF")
		}
		for _, cells := range table {
			for i, cell := range cells {
				if !layout.RawFormulas && formula.MatchString(cell) && (forExcel || !number.MatchString(cell)) {
					cells[i] = "'" + cell
				}
			}
			if len(cells) == 1 && cells[0] == "" {
				want.WriteString(`""`)
			}
			reference := csv.NewWriter(&want)
			reference.Comma = rune(layout.Separator[0])
			if err := reference.WriteAll([][]string{cells}); err != nil {
				t.Fatal(err)
			}
			if forExcel {
				want.Truncate(want.Len() - 1)
				want.WriteString("\r\n")
			}
		}
		if got, _ := encodeFile(t, layout, users); got.String() != want.String() {
			t.Fatalf("got %q, want %q", got, &want)
		}
	})
}

func TestNDJSONIsReadBackByEncodingJSON(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		layout, users, table := drawTable(t, models.FormatNDJSON)
		file, _ := encodeFile(t, layout, users)
		if lines := strings.Count(file.String(), "\n"); lines != len(users) {
			t.Fatalf("%d lines for %d users", lines, len(users))
		}
		decoder := json.NewDecoder(file)
		for _, cells := range table[1:] {
			var object map[string]string
			if err := decoder.Decode(&object); err != nil {
				t.Fatal(err)
			}
			for i, cell := range cells {
				if got := object[table[0][i]]; got != cell {
					t.Fatalf("got %q, want %q", got, cell)
				}
			}
		}
	})
}

func openWorkbook(t rapid.TB, file io.Reader) *excelize.File {
	book, err := excelize.OpenReader(file)
	if err != nil {
		t.Fatal(err)
	}
	return book
}

func TestXLSXIsReadBackByExcelize(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		layout, users, table := drawTable(t, models.FormatXLSX)
		file, _ := encodeFile(t, layout, users)
		book := openWorkbook(t, file)
		defer book.Close()
		for y, cells := range table {
			for x, cell := range cells {
				if got, err := book.GetCellValue("Users", fmt.Sprintf("%c%d", 'A'+x, y+1)); got != cell || err != nil {
					t.Fatalf("got %q (%v), want %q", got, err, cell)
				}
			}
		}
	})
}

func TestXLSXCellsAreTyped(t *testing.T) {
	t.Parallel()
	layout := models.ExportLayout{Format: models.FormatXLSX, Columns: []models.ExportColumn{{Pointer: "/custom_attributes/v"}}}
	for value, want := range map[string]string{
		`"00123"`: "text 00123", `"=1+1"`: "text =1+1", `12`: "number 12", `-0.25`: "number -0.25", `true`: "boolean TRUE", `false`: "boolean FALSE",
		`1.50`: "text 1.50", `1e400`: "text 1e400", `-0`: "text -0", `447012341234`: "text 447012341234", `0.1234567890123456789`: "text 0.1234567890123456789",
		`{"a":[1]}`: `text {"a":[1]}`,
	} {
		file, _ := encodeFile(t, layout, []*models.User{{CustomAttributes: models.JSON(`{"v":` + value + `}`)}})
		book := openWorkbook(t, file)
		kind, _ := book.GetCellType("Users", "A2")
		text, _ := book.GetCellValue("Users", "A2")
		names := map[excelize.CellType]string{excelize.CellTypeInlineString: "text", excelize.CellTypeUnset: "number", excelize.CellTypeBool: "boolean"}
		if got := names[kind] + " " + text; got != want {
			t.Errorf("%s became %s, want %s", value, got, want)
		}
	}
}

func TestFullSheetIsFollowedByAnother(t *testing.T) {
	t.Parallel()
	layout := models.ExportLayout{Format: models.FormatXLSX, Columns: []models.ExportColumn{{Pointer: "/name"}}}
	encode, _, _ := newEncoder(layout, time.Time{})
	var file bytes.Buffer
	book, err := newWorkbook(&file, encode.appendHeader(nil))
	if err != nil {
		t.Fatal(err)
	}
	book.rows = 1_048_576 - 1 - 2 // Room for two more below the header.
	var rows batch
	for _, name := range []string{"a", "b", "c"} {
		before := len(rows.data)
		rows.data, _ = encode.appendRow(rows.data, &models.User{Name: name})
		rows.rows = append(rows.rows, row{size: len(rows.data) - before})
	}
	if err := errors.Join(book.write(&rows), book.close()); err != nil {
		t.Fatal(err)
	}
	read := openWorkbook(t, bytes.NewReader(file.Bytes()))
	first, _ := read.GetRows("Users")
	second, _ := read.GetRows("Users 2")
	if got := fmt.Sprint(first, second); got != "[[name] [a] [b]] [[name] [c]]" {
		t.Errorf("the sheets are %s", got)
	}
	again, err := newSheetRows(memoryFile{bytes.NewReader(file.Bytes())}, int64(file.Len()))
	got := make([]byte, len(rows.data))
	if err == nil {
		_, err = io.ReadFull(again, got)
	}
	if err != nil || !bytes.Equal(got, rows.data) {
		t.Errorf("a rewrite reads %q (%v), want %q", got, err, rows.data)
	}
}

type memoryFile struct{ *bytes.Reader }

func (memoryFile) Close() error { return nil }

func TestRewriteEqualsAFileThatNeverHadThem(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		layout, users, _ := drawTable(t, rapid.SampledFrom(models.ExportFormats).Draw(t, "format"))
		users = rapid.Permutation(users).Draw(t, "order")
		erased := roaring64.New()
		var kept []*models.User
		for _, u := range users {
			if rapid.Bool().Draw(t, "erased") {
				erased.Add(uint64(u.ID))
			} else {
				kept = append(kept, u)
			}
		}
		file, index := encodeFile(t, layout, users)
		encode, _, _ := newEncoder(layout, time.Time{})
		from, err := openRows(&models.Export{ExportLayout: layout, Size: int64(file.Len())}, memoryFile{bytes.NewReader(file.Bytes())}, index)
		if err != nil {
			t.Fatal(err)
		}
		var got, gotIndex bytes.Buffer
		_, err = writeRows(t.Context(), layout.Format, encode.appendHeader(nil), &got, &gotIndex, func(to *sink) error {
			return copyRows(to, from, index, int64(len(users)), erased)
		})
		want, wantIndex := encodeFile(t, layout, kept)
		if diff := cmp.Diff([]string{want.String(), wantIndex.String()}, []string{got.String(), gotIndex.String()}); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}

func BenchmarkEncode(b *testing.B) {
	u := &models.User{
		Sub: "7b0c6f0e-3a54-4c1b-9d55-2f6f1f0a8c11", ExternalID: "cus_1001", Email: "ines.diaz@example.com", PhoneNumber: "+34600000001",
		Name: "Inés Díaz", GivenName: "Inés", FamilyName: "Díaz", Locale: "es-ES", Address: models.Address{Country: "ES"},
		CustomAttributes: `{"credits":12,"plan":"pro"}`, CreatedAt: time.Now(),
	}
	for _, format := range models.ExportFormats {
		layout := models.ExportLayout{Format: format}
		for name := range strings.FieldsSeq("sub external_id email email_verified phone_number name given_name family_name locale address/country custom_attributes/plan created_at") {
			layout.Columns = append(layout.Columns, models.ExportColumn{Pointer: "/" + name})
		}
		b.Run(string(format), func(b *testing.B) {
			encode, _, _ := newEncoder(layout, time.Now())
			var buf []byte
			b.ReportAllocs()
			for b.Loop() {
				buf, _ = encode.appendRow(buf[:0], u)
			}
		})
	}
}
