package mapping

import (
	"net/mail"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

var booleans = func() map[string]bool {
	words := map[string]bool{}
	for value, spellings := range map[bool]string{
		true:  "true t yes y 1 1.0 on x ✓ ✔ ja j wahr oui vrai sí si s verdadero sim verdadeiro vero waar",
		false: "false f no n 0 0.0 off nein falsch non faux falso não nao nee onwaar",
	} {
		for word := range strings.FieldsSeq(spellings) {
			words[word] = value
		}
	}
	return words
}()

func parseBool(text string) (value, ok bool) {
	value, ok = booleans[strings.ToLower(strings.TrimSpace(text))]
	return value, ok
}

var (
	// A count is whole, so three digits after a mark can only be thousands.
	groupedCount = regexp.MustCompile(`^[1-9]\d{0,2}(?:[,.' \x{a0}\x{202f}’]\d{3})+$`)
	zeroDecimals = regexp.MustCompile(`[.,]00?$`)
	// rounded is how spreadsheets show a number of twelve digits or more.
	rounded = regexp.MustCompile(`^\d(?:[.,]\d+)?[Ee]\+\d\d$`)
)

func parseCount(text string) (digits string, ok bool) {
	isDigit := func(r rune) bool { return r >= '0' && r <= '9' }
	if text != "" && strings.TrimFunc(text, isDigit) == "" {
		return text, true
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, "Ee") && number < 1e15 {
		text = strconv.FormatFloat(number, 'f', -1, 64)
		return text, !strings.ContainsAny(text, "-.")
	}
	text = zeroDecimals.ReplaceAllString(strings.TrimPrefix(text, "+"), "")
	if groupedCount.MatchString(text) {
		text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !isDigit(r) }), "")
	}
	return text, text != "" && strings.TrimFunc(text, isDigit) == ""
}

// withoutPointZero undoes what data frames do to a column of whole numbers that has a gap: 1001 becomes 1001.0.
func withoutPointZero(id string) string {
	if whole, cut := strings.CutSuffix(id, ".0"); cut && whole != "" && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return id
}

func isRounded(text string) bool {
	return len(text) >= 5 && text[len(text)-3] == '+' && rounded.MatchString(text)
}

// isNull reports whether text is how a database dump writes a missing value. "Null" is a surname.
func isNull(text string) bool { return text == "NULL" || text == "null" || text == `\N` }

// isPlaceholder reports whether text is how people or tools say that there is no value.
func isPlaceholder(text string) bool {
	if len(text) > len("undefined") {
		return false
	}
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "null", `\n`, "(null)", "nil", "none", "n/a", "#n/a", "na", "nan", "nat", "undefined", "unknown", "never", "-", "--", "–", "—", "?":
		return true
	default:
		return false
	}
}

func isZeroDate(text string) bool { return text == "0" || strings.HasPrefix(text, "0000-00-00") }

// splitList splits at the first of the usual separators that the text has.
func splitList(text string) []string {
	separator := ","
	for _, other := range []string{"|", ";", "\n"} {
		if strings.Contains(text, other) {
			separator = other
			break
		}
	}
	var items []string
	for item := range strings.SplitSeq(text, separator) {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// bareAddress reads an address as mail programs copy it: "Ann <ann@example.com>" or "mailto:ann@example.com".
func bareAddress(text string) string {
	text = strings.TrimPrefix(strings.TrimSpace(text), "mailto:")
	if strings.HasSuffix(text, ">") {
		if address, err := mail.ParseAddress(text); err == nil {
			return address.Address
		}
	}
	return text
}

// isExportedJSON reports whether a cell is a list or an object as our exports write them: compact, and never an empty list.
func isExportedJSON(text string) bool {
	if !startsStructured(text) || text == "[]" {
		return false
	}
	compact, err := jsontext.AppendFormat(nil, []byte(text), jsontext.PreserveRawStrings(true))
	return err == nil && string(compact) == text
}

func validString(quoted string) bool { return jsontext.Value(quoted).IsValid() }
