package mapping

import (
	"regexp"
	"strings"

	"github.com/tidwall/gjson"
)

var (
	spreadsheetError = regexp.MustCompile(`(?i)^(?:#(?:N/A|N/D|NV|NAME\?|NOM\?|NOME\?|¿NOMBRE\?|GETTING_DATA|###+|` +
		`¡?(?:VALUE|REF|DIV/0|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|NUL|VALOR|NULO|NÚM)!)|Err:5\d\d)$`)
	// literalItem is one item of a list and the comma after it: in double quotes, in single quotes or bare.
	literalItem = regexp.MustCompile(`(?s)^\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,"{}\[\]]*))\s*(?:,|$)`)
	unescaper   = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\'`, `'`)
)

func isSpreadsheetError(text string) bool {
	text = strings.TrimSpace(text)
	return (strings.HasPrefix(text, "#") || strings.HasPrefix(text, "Err:")) && spreadsheetError.MatchString(text)
}

// listLiteral reads a list as PostgreSQL writes it, {a,"b c"}, or as Python does, ['a', 'b c'].
func listLiteral(text string) (items []string, ok bool) {
	if len(text) < 2 || (text[0] != '{' && text[0] != '[') || (text[len(text)-1] != '}' && text[len(text)-1] != ']') {
		return nil, false
	}
	for rest := text[1 : len(text)-1]; rest != ""; {
		match := literalItem.FindStringSubmatch(rest)
		if match == nil {
			return nil, false
		}
		bare := strings.TrimSpace(match[3])
		if item := unescaper.Replace(match[1]+match[2]) + bare; item != "" && !isNull(bare) && (bare != "None" || text[0] == '{') {
			items = append(items, item)
		}
		rest = rest[len(match[0]):]
	}
	return items, true
}

// fromMongo takes a value out of the object in which mongoexport names its type.
func fromMongo(c Cell) Cell {
	object := gjson.Parse(c.Text)
	if date := object.Get("$date"); date.Exists() {
		if date.IsObject() {
			date = date.Get("$numberLong")
		}
		if date.Exists() {
			c, _ = fromMilliseconds(Cell{Text: date.Raw, JSON: true}) // It leaves text as it is, and never fails.
		}
		return c
	}
	for _, kind := range []string{"$oid", "$uuid", "$numberLong", "$numberInt", "$numberDouble", "$numberDecimal"} {
		if value := object.Get(kind); value.Type == gjson.String {
			return Cell{Text: value.Raw, JSON: true}
		}
	}
	return c
}
