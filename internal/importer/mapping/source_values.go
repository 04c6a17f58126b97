package mapping

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"userdesk/internal/fields"
	"userdesk/internal/importer/dates"
	"userdesk/internal/sheet"
	"userdesk/models"
)

// withoutTextMark takes off the apostrophe before each string, unless the reader already took it for a formula guard.
func withoutTextMark(text string) string {
	if sheet.NeedsGuard(text) {
		return text
	}
	return strings.TrimPrefix(text, "'")
}

// withoutNumberMark takes off the apostrophe that keeps ids, phones and postcodes from being read as numbers.
func withoutNumberMark(text string) string {
	if strings.ContainsAny(text, "0123456789") {
		return withoutTextMark(text)
	}
	return text
}

func withoutNull(text string) string {
	if isNull(text) {
		return ""
	}
	return text
}

// fromMilliseconds is for numbers near 1970, which could otherwise be seconds.
func fromMilliseconds(c Cell) (Cell, error) {
	if ms, err := strconv.ParseInt(c.Plain(), 10, 64); err == nil {
		c = Cell{Text: time.UnixMilli(ms).UTC().Format(time.RFC3339)}
	}
	return c, nil
}

func croctGender(c Cell) (Cell, error) {
	if c.Plain() == "UNKNOWN" || c.null() {
		return Cell{}, nil
	}
	return Cell{Text: strings.ToLower(c.Plain())}, nil
}

func isSet(c Cell) (Cell, error) {
	return Cell{Text: strconv.FormatBool(c.Plain() != ""), JSON: true}, nil
}

func opposite(c Cell) (Cell, error) {
	if value, ok := parseBool(c.Plain()); ok {
		return Cell{Text: strconv.FormatBool(!value), JSON: true}, nil
	}
	return c, nil
}

func splitAtPipes(c Cell) (Cell, error) {
	if c.JSON {
		return c, nil
	}
	return listCell(strings.Split(c.Text, "|")), nil
}

// quotedList reads a cell that is itself a line of CSV.
func quotedList(c Cell) (Cell, error) {
	if items, err := csv.NewReader(strings.NewReader(c.Text)).Read(); err == nil && !c.JSON {
		c = listCell(items)
	}
	return c, nil
}

func listCell(items []string) Cell {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = string(fields.AppendQuoted(nil, strings.TrimSpace(item)))
	}
	return Cell{Text: "[" + strings.Join(quoted, ",") + "]", JSON: true}
}

// singleValues unwraps Keycloak's attributes, each of which is a list even when it has one value.
func singleValues(c Cell) (Cell, error) {
	if !strings.HasPrefix(c.Text, "{") || !gjson.Valid(c.Text) {
		return c, nil
	}
	var members []string
	for name, value := range fields.Members(models.JSON(c.Text)) {
		if items := slices.Collect(fields.Elements(value)); len(items) == 1 {
			value = items[0]
		}
		members = append(members, string(fields.AppendQuoted(nil, name))+":"+string(value))
	}
	return Cell{Text: "{" + strings.Join(members, ",") + "}", JSON: true}, nil
}

// zephrGrants respells grants as the record has them, and leaves out the keys that it has no place for.
func zephrGrants(c Cell) (Cell, error) {
	if !strings.HasPrefix(c.Text, "[") || !gjson.Valid(c.Text) {
		return c, nil
	}
	var grants []string
	for grant := range fields.Elements(models.JSON(c.Text)) {
		var members []string
		for name, value := range fields.Members(grant) {
			folded := strings.TrimPrefix(fold(name), "grant")
			i := slices.IndexFunc(fields.GrantFields, func(f *fields.GrantField) bool { return fold(f.Name) == folded })
			if i < 0 {
				continue
			}
			part, text := fields.GrantFields[i], fields.TextOf(value)
			if part.Type() == fields.TypeTime && text != "" {
				at, err := dates.Parser{}.Parse(text)
				if err != nil {
					return c, models.Invalid("/grants", "A grant's %s is not a real time: “%s”.", name, Shorten(text))
				}
				text = at.Format(time.RFC3339Nano)
			}
			members = append(members, `"`+part.Name+`":`+string(fields.AppendQuoted(nil, text)))
		}
		grants = append(grants, "{"+strings.Join(members, ",")+"}")
	}
	return Cell{Text: "[" + strings.Join(grants, ",") + "]", JSON: true}, nil
}

// completeRow applies what a source says across columns. It may refuse the row.
func (p *Plan) completeRow(row *rowPatch, cells []Cell) error {
	cell := func(name string) Cell {
		if i, ok := p.positions[name]; ok && i < len(cells) {
			return cells[i]
		}
		return Cell{}
	}
	switch p.Source {
	case "Keycloak":
		if cell(keycloakServiceAccount).Plain() != "" {
			return models.Invalid("", "This is a Keycloak service account, not a person.")
		}
	case "Zephr":
		// Zephr's documented reply names the user only inside their grants.
		if sub, ok := fields.ParseSub(gjson.Get(cell("grants.results").Text, "0.user_id").Str); ok && !row.Has(fields.Sub) {
			return row.SetText(fields.Sub.Pointer, sub)
		}
	case "Clerk":
		for _, contact := range []struct{ value, list, flag string }{
			{row.Values().Email, clerkVerifiedEmails, "/email_verified"},
			{row.Values().PhoneNumber, clerkVerifiedPhones, "/phone_number_verified"},
		} {
			if _, listed := p.positions[contact.list]; listed && contact.value != "" {
				verified := slices.ContainsFunc(splitList(cell(contact.list).Plain()), func(item string) bool { return strings.EqualFold(item, contact.value) })
				if err := row.SetText(contact.flag, strconv.FormatBool(verified)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
