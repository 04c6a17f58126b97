package directory

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plainForms covers what Unicode does not decompose. Apostrophes go altogether, so O'Brien is also OBrien.
var plainForms = map[rune]string{
	'ł': "l", 'ø': "o", 'đ': "d", 'ð': "d", 'ħ': "h", 'ı': "i", 'ŧ': "t", 'ß': "ss", 'æ': "ae", 'œ': "oe", 'þ': "th", 'ς': "σ",
	'\'': "", '`': "", '´': "", '‘': "", '’': "", '‛': "", '′': "", 'ʼ': "", 'ʻ': "", 'ʹ': "",
	'‐': "-", '‒': "-", '–': "-", '—': "-", '−': "-",
}

// accents are the marks that people leave out when typing. Those of Indic scripts, Thai and kana are letters' own parts.
var accents = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x0300, Hi: 0x036F, Stride: 1}, // Latin, Greek, Cyrillic
	{Lo: 0x0591, Hi: 0x05BD, Stride: 1}, // Hebrew points
	{Lo: 0x05C1, Hi: 0x05C2, Stride: 1},
	{Lo: 0x064B, Hi: 0x065F, Stride: 1}, // Arabic vowels
	{Lo: 0xFE00, Hi: 0xFE0F, Stride: 1}, // variation selectors
}}

// fold returns text as search compares it: lower case, with no accents or apostrophes, and each kind of space a plain one.
// It is stored in search_text and name_key, so a change here needs a migration that folds every user again.
func fold(text string) string {
	if isASCII(text) {
		return strings.Map(foldASCII, text)
	}
	var folded strings.Builder
	for _, r := range norm.NFKD.String(strings.ReplaceAll(text, "´", "")) {
		r = unicode.ToLower(r)
		plain, replaced := plainForms[r]
		switch {
		case replaced:
			folded.WriteString(plain)
		case unicode.IsSpace(r) || unicode.IsControl(r):
			folded.WriteByte(' ')
		case !unicode.In(r, accents, unicode.Cf):
			folded.WriteRune(r)
		}
	}
	return norm.NFC.String(folded.String())
}

func foldASCII(r rune) rune {
	switch {
	case r == '\'' || r == '`':
		return -1
	case unicode.IsControl(r):
		return ' '
	default:
		return unicode.ToLower(r)
	}
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// isSyllabic reports whether one character says as much as several letters, and words are not set apart by spaces.
func isSyllabic(r rune) bool {
	return r >= 0x1100 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul)
}
