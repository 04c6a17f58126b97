package views

import (
	"context"
	"hash/crc32"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// ID writes an id for a path or an element.
func ID(id int64) string { return strconv.FormatInt(id, 10) }

// Number writes a count with thousands separators.
func Number[T int | int64](n T) string { return humanize.Comma(int64(n)) }

// Count writes a number with its noun, such as "1 user" or "1,200 users".
func Count[T int | int64](n T, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Number(n) + " " + many
}

// Size writes a number of bytes, such as "1.5 MiB".
func Size(bytes int64) string { return humanize.IBytes(uint64(max(bytes, 0))) }

// Label turns a stored word such as "awaiting_approval" into "Awaiting approval".
func Label[T ~string](word T) string {
	text := strings.ReplaceAll(string(word), "_", " ")
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}

func relativeTime(ctx context.Context, t time.Time) string {
	now := ViewerOf(ctx).Now
	switch {
	case now.Sub(t).Abs() < time.Minute && t.After(now):
		return "in under a minute"
	case now.Sub(t).Abs() < time.Minute:
		return "just now"
	case t.After(now):
		return "in " + strings.TrimSpace(humanize.RelTime(t, now, "", ""))
	default:
		return humanize.RelTime(t, now, "ago", "")
	}
}

var apostrophes = strings.NewReplacer("'", "", "’", "")

// initials are the first letters of the first and last words. An email counts up to its @.
// Scripts in which two letters would read as a word get one.
func initials(name string) string {
	name, _, _ = strings.Cut(name, "@")
	words := strings.FieldsFunc(apostrophes.Replace(name), func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M) })
	if len(words) == 0 {
		return "#"
	}
	letters := []rune(words[0])[:1]
	if len(words) > 1 && !unicode.In(letters[0], unicode.Arabic, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana) {
		letters = append(letters, []rune(words[len(words)-1])[0])
	}
	return strings.ToUpper(string(letters))
}

func hueClass(name string) string {
	const hues = 6
	return "hue-" + strconv.Itoa(int(crc32.ChecksumIEEE([]byte(name))%hues))
}

// shortened keeps a very long value from being sent whole to a cell that shows only its start.
func shortened(text string) string {
	const most = 300
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return text
}
