package reader

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

const (
	sniffLength    = 4096
	byteOrderMark  = "\uFEFF"
	guessedWarning = "The file is not UTF-8, so it was read as Windows-1252. That is a guess: if names look wrong, " +
		"choose the right encoding (on the command line: --encoding)."
	mixedWarning = "The file is UTF-8 but for a few bytes. The rows that have them are rejected."
)

// charset is an encoding and its name. UTF-8 has no codec, so that bad bytes reject their row and are not replaced.
type charset struct {
	name  string
	codec encoding.Encoding
}

var (
	utf8Charset = charset{name: "UTF-8"}
	windows1252 = charset{"Windows-1252", charmap.Windows1252}
	utf16LE     = charset{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE     = charset{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
)

var marks = []struct {
	mark string
	charset
}{
	{"\xff\xfe\x00\x00", charset{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}},
	{"\x00\x00\xfe\xff", charset{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}},
	{"\xff\xfe", utf16LE}, {"\xfe\xff", utf16BE}, {byteOrderMark, utf8Charset},
}

// CheckEncoding refuses a name that is no encoding. Empty means that it is to be detected.
func CheckEncoding(name string) error {
	if name == "" {
		return nil
	}
	_, err := namedCharset(name)
	return err
}

func namedCharset(name string) (charset, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	alias := strings.NewReplacer("latin-", "latin", "macroman", "macintosh", "mac-roman", "macintosh", "cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr", "utf16", "utf-16").Replace(name)
	codec, err := htmlindex.Get(alias)
	if err != nil {
		codec, err = ianaindex.IANA.Encoding(alias)
	}
	switch {
	case err != nil || codec == nil || codec == encoding.Replacement:
		return charset{}, models.Invalid("encoding", "“%s” is not an encoding that we know. Try utf-8, utf-16le, windows-1252, windows-1250, windows-1251, macintosh, shift_jis or gbk.", mapping.Shorten(name))
	case codec == unicode.UTF8:
		return utf8Charset, nil
	default:
		return charset{name, codec}, nil
	}
}

// detectCharset goes by the byte-order mark, then by what was asked for, then by every byte of the file.
func (u *unpacker) detectCharset(open opener) (found charset, warning string, err error) {
	head, err := readHead(open, sniffLength)
	if err != nil {
		return found, "", err
	}
	wide, broken, err := u.measure(open)
	if err != nil {
		return found, "", err
	}
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.charset, "", nil
		}
	}
	if u.encoding != "" {
		found, err = namedCharset(u.encoding)
		return found, "", err
	}
	// ASCII in UTF-16, such as delimiters and emails, puts a zero in every other byte.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch least := len(head) / 10; {
	case zeros[1] > least && zeros[1] > 8*zeros[0]:
		return utf16LE, "", nil
	case zeros[0] > least && zeros[0] > 8*zeros[1]:
		return utf16BE, "", nil
	case broken == 0:
		return utf8Charset, "", nil
	case wide >= broken:
		return utf8Charset, mixedWarning, nil
	default:
		return windows1252, guessedWarning, nil
	}
}

// measure reads the whole stream against the budget, and counts its UTF-8 characters outside ASCII and its bytes that are none.
func (u *unpacker) measure(open opener) (wide, broken int64, err error) {
	stream, err := open()
	if err != nil {
		return 0, 0, err
	}
	buffered := bufio.NewReaderSize(stream, 64<<10)
	for {
		chunk, err := buffered.Peek(buffered.Size())
		last := errors.Is(err, io.EOF)
		if err != nil && !last {
			return 0, 0, err
		}
		i := 0
		for i < len(chunk) && (last || i < len(chunk)-utf8.UTFMax) {
			if chunk[i] < utf8.RuneSelf {
				i++
				continue
			}
			_, size := utf8.DecodeRune(chunk[i:])
			if i += size; size == 1 {
				broken++
			} else {
				wide++
			}
		}
		if u.budget -= int64(i); u.budget < 0 {
			return 0, 0, ErrTooLarge
		}
		if _, err := buffered.Discard(i); last || err != nil {
			return wide, broken, err
		}
	}
}

// decoded opens the stream as UTF-8 with no byte-order mark.
func (c charset) decoded(open opener) opener {
	return func() (io.Reader, error) {
		stream, err := open()
		if err != nil {
			return nil, err
		}
		if c.codec != nil {
			stream = c.codec.NewDecoder().Reader(stream)
		}
		buffered := bufio.NewReaderSize(stream, 64<<10)
		for {
			head, err := buffered.Peek(len(byteOrderMark))
			if err != nil && !errors.Is(err, io.EOF) {
				return nil, err
			}
			if string(head) != byteOrderMark {
				return buffered, nil
			}
			_, _ = buffered.Discard(len(head)) // They are buffered.
		}
	}
}
