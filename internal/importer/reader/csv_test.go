package reader_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"userdesk/internal/testenv"
)

func TestCSVAsItIsSaved(t *testing.T) {
	t.Parallel()
	const plain = "email,name\nzoe@example.com,Zoë\n"
	for name, content := range map[string]string{
		"mark":             "\uFEFF" + plain,
		"CRLF":             strings.ReplaceAll(plain, "\n", "\r\n"),
		"lone CR":          strings.ReplaceAll(plain, "\n", "\r"),
		"no last line end": strings.TrimSpace(plain),
		"semicolons":       strings.ReplaceAll(plain, ",", ";"),
		"tabs":             strings.ReplaceAll(plain, ",", "\t"),
		"pipes":            strings.ReplaceAll(plain, ",", "|"),
		"padding":          strings.ReplaceAll(plain, "\n", ",,\n") + ",,,\n \n",
		"spaced quotes":    "\"email\", \"name\"\n\"zoe@example.com\" , \"Zoë\"\n",
		"header again":     plain + "\uFEFFemail,name\n",
		"UTF-16":           encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
		"UTF-16LE bare":    encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), plain),
		"UTF-16BE bare":    encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
		"Windows-1252":     encoded(t, charmap.Windows1252, plain),
		"gzip":             gzipped(t, plain),
	} {
		t.Run(name, func(t *testing.T) { expectRows(t, content, "2: email=zoe@example.com | name=Zoë") })
	}
}

func TestCellsKeepTheirText(t *testing.T) {
	t.Parallel()
	for cell, want := range map[string]string{
		`"a,b"`: "a,b", `"say ""hi"""`: `say "hi"`, "\"a\r\nb\rc\"": "a\r\nb\rc", `5'11" tall`: `5'11" tall`,
		`"Ann "Annie" Lee"`: `Ann "Annie" Lee`, `"Annie" Lee`: `"Annie" Lee`,
		`'=1+1`: "=1+1", `''=1+1`: "'=1+1", `'tis`: "'tis", `="00123"`: "00123", `"=""00123"""`: "00123", `"'=""x"""`: `="x"`,
	} {
		expectRows(t, "id,note,last\n1,"+cell+",z\n", "2: id=1 | note="+want+" | last=z")
	}
}

func TestTheHeaderIsFound(t *testing.T) {
	t.Parallel()
	detection := expectRows(t, "Customers, spring\n# exported by ops@example.com; 2 rows\n\nE-Mail;Name\nzoe@example.com;Berg, Zoe\n",
		"5: E-Mail=zoe@example.com | Name=Berg, Zoe")
	testenv.Equal(t, detection.HeaderLine, 4)
	testenv.Equal(t, len(detection.Warnings), 1)
	expectRows(t, "sep=;\nKunde;a,b\n7;c,d\n", "3: Kunde=7 | a,b=c,d")
	expectRows(t, "Report\nKunde,Kanal,Stufe\n7,Email,2\n", "3: Kunde=7 | Kanal=Email | Stufe=2")
	expectRows(t, "Members\nemail\nzoe@example.com\n", "3: email=zoe@example.com")
	expectRows(t, "#,email\n1,zoe@example.com\n", "2: #=1 | email=zoe@example.com")
	expectRows(t, "id,tag,,tag\n1,a,b,c\n2\n", "2: id=1 | tag=a | tag (2)=c | Column 3=b", "3: id=2")
	expectRows(t, "Zoe,zoe@example.com\nAmir,amir@example.com\n", "1: email=zoe@example.com | Column 1=Zoe", "2: email=amir@example.com | Column 1=Amir")
	expectRows(t, "email,name\n")
}

func TestABadRowCostsOnlyItself(t *testing.T) {
	t.Parallel()
	_, rows, err := read(t.Context(), "id,name\n1,\"two\nlines\"\n2,Berg, Zoe\n3,\""+strings.Repeat("long\n", 900_000)+"\"\n4,Amir\n", "")
	testenv.OK(t, err)
	testenv.Equal(t, rows[1:], []string{
		"4! The row has 3 cells but the header has 2. Put quotes around any cell that holds the delimiter, or name the column.",
		"5! The user record is larger than the limit of 1 MiB.", "900006: id=4 | name=Amir",
	})
}

func TestATotalDoesNotBecomeAUser(t *testing.T) {
	t.Parallel()
	const remark = "! This looks like a total or a remark, not a user."
	expectRows(t, "id,orders\n#1,2\nsummer,3\nTotal,5\n# the end\n", "2: id=#1 | orders=2", "3: id=summer | orders=3", "4"+remark, "5"+remark)
}

func TestAnUnclosedQuoteNeverSwallowsRows(t *testing.T) {
	t.Parallel()
	expectRefusal(t, "id,name\n1,Zoe\n2,\"Amir\n3,Noor\n", "opens on line 3 is never closed")
	expectRefusal(t, "id,name\r\n1,\"Zoe\r\n2,\"Amir\"\r\n3,\"Noor\"\r\n", "opens on line 2 is never closed")
	expectRefusal(t, "\"id,name\n1,Zoe\n", "opens on line 1 is never closed")
}

func TestEncodingIsDecidedByTheWholeFile(t *testing.T) {
	t.Parallel()
	late := "id,name\n" + strings.Repeat("1,"+strings.Repeat("a", 1000)+"\n", 300) + "2,J\xf8rgen\n"
	detection, rows, err := read(t.Context(), late, "")
	testenv.OK(t, err)
	testenv.Equal(t, rows[300], "302: id=2 | name=Jørgen")
	testenv.Equal(t, strings.Contains(detection.Warnings[0], "That is a guess"), true)

	// One bad byte must not turn every other name into nonsense.
	expectRows(t, "id,name\n1,Zoë\n2,Inés\n3,J\xf8rgen\n", "2: id=1 | name=Zoë", "3: id=2 | name=Inés", "4: id=3 | name=J\xf8rgen")

	detection, rows, err = read(t.Context(), encoded(t, japanese.ShiftJIS, "id,name\n1,山田\n"), "Shift_JIS")
	testenv.OK(t, err)
	testenv.Equal(t, rows, []string{"2: id=1 | name=山田"})
	testenv.Equal(t, detection.Warnings, nil)
}
