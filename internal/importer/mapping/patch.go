package mapping

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"userdesk/internal/fields"
	"userdesk/internal/importer/dates"
	"userdesk/models"
)

var (
	distinctIDs = fields.Lookup("/distinct_ids")
	phoneNumber = fields.Lookup("/phone_number")
)

// rowPatch is a patch in the making.
type rowPatch struct {
	fields.Patch
	// otherIDs are ids that are no sub, from the best column to the least.
	otherIDs, nonUUIDSubs []string
	// whole has the members of a cell that holds all custom attributes or profiles, by their pointers.
	whole map[string]models.JSON
}

// Patch reads one row. An error is a *models.Error that says why the row is rejected.
func (p *Plan) Patch(cells []Cell) (*fields.Patch, error) {
	row := &rowPatch{}
	for _, i := range p.order {
		if i >= len(cells) || cells[i].Text == "" {
			continue
		}
		if err := p.set(row, &p.Columns[i], cells[i]); err != nil {
			return nil, inColumn(&p.Columns[i], err)
		}
	}
	if err := row.placeIDs(); err != nil {
		return nil, err
	}
	return &row.Patch, p.completeRow(row, cells)
}

// Redact returns the row without its secrets, for the file of rejected rows.
func (p *Plan) Redact(cells []Cell) []Cell {
	redacted := slices.Clone(cells)
	for i, c := range p.Columns[:min(len(cells), len(p.Columns))] {
		if c.Secret || isReportColumn(c.Name) {
			redacted[i] = Cell{}
		} else if len(c.NestedSecrets) > 0 {
			redacted[i] = cells[i].withoutSecrets()
		}
	}
	return redacted
}

func inColumn(c *Column, err error) error {
	known := *models.AsError(err)
	if !strings.HasPrefix(known.Message, c.Name) {
		known.Message = "Column “" + c.Name + "”: " + known.Message
	}
	return &known
}

func (p *Plan) set(row *rowPatch, c *Column, cell Cell) (err error) {
	if !cell.JSON {
		if !models.Storable(cell.Text) {
			return models.Invalid(c.Target, "The text has a NUL character, or bytes that are not in the file's encoding.")
		}
		if p.clean != nil {
			cell.Text = p.clean(cell.Text)
		}
		if !p.verbatim {
			cell.Text = strings.TrimSpace(cell.Text)
		}
	}
	if strings.HasPrefix(cell.Text, `{"$`) && c.field != nil && !c.field.Custom() && c.field.Type != fields.TypeJSON && p.Source != OwnSource {
		cell = fromMongo(cell)
	}
	if c.convert != nil && cell.Text != "" {
		if cell, err = c.convert(cell); err != nil {
			return err
		}
	}
	switch f := c.field; {
	case cell.Text == "":
		return nil
	case cell.null() && f == fields.Attributes && !c.own:
		return nil // Another system's empty metadata must not clear the attributes that came from elsewhere.
	case cell.null():
		return row.SetJSON(c.Target, []byte(cell.Text))
	case f == nil || f.Type == fields.TypeJSON || f.Type == fields.TypeGrants:
		return c.setFreeForm(row, cell)
	case f.Type == fields.TypeList:
		return c.setList(row, cell)
	case cell.JSON && cell.structured():
		return models.Invalid(c.Target, "%s must be a single value, not a list or an object.", fields.DottedName(c.Target))
	case cell.JSON && strings.Contains(cell.Text, `\u`) && !validString(cell.Text):
		return models.Invalid(c.Target, "The text has a broken \\u escape.")
	case f.Type == fields.TypeText:
		return p.setText(row, c, cell)
	default:
		return c.setTyped(row, strings.TrimSpace(cell.Plain()))
	}
}

func (p *Plan) setText(row *rowPatch, c *Column, cell Cell) error {
	text, f := cell.Plain(), c.field
	// A spreadsheet or a database dump may have been at work on anything but our own export, and on no JSON string.
	suspect := p.Source != OwnSource && !cell.JSON
	switch {
	case (f == fields.ExternalID || f == fields.Sub) && isSpreadsheetError(text) && !p.ownWithSubs():
		return models.Invalid(c.Target, "“%s” is a spreadsheet's error, not an id. Mend the formula, or empty the cell.", text)
	case isIdentifier(c.Target) && (strings.TrimSpace(text) == "" || ((suspect || f != fields.ExternalID) && isPlaceholder(text))):
		return nil
	case suspect && !p.verbatim && isNull(text):
		return nil
	case suspect && (f == fields.ExternalID || f == fields.Sub || f == phoneNumber) && isRounded(text):
		return models.Invalid(c.Target, "“%s” is a long number that a spreadsheet has rounded, so its last digits are lost. "+
			"Export it again, with the column formatted as text.", text)
	case f == fields.ExternalID:
		if suspect {
			text = withoutPointZero(text)
		}
		row.otherIDs = append(row.otherIDs, text)
		return nil
	case f == fields.Sub:
		if _, isUUID := fields.ParseSub(strings.TrimSpace(text)); !isUUID {
			row.nonUUIDSubs = append(row.nonUUIDSubs, text)
			return nil
		}
	case f == fields.Email:
		text = bareAddress(text)
	}
	return row.SetText(c.Target, text)
}

// ownWithSubs reports whether the file is our own export, in which the sub tells people apart whatever their external id.
func (p *Plan) ownWithSubs() bool {
	_, hasSubs := p.positions["sub"]
	return hasSubs && p.Source == OwnSource
}

// Identify returns the ids and emails of a row, however wrong the rest of it is.
func (p *Plan) Identify(cells []Cell) (ids, emails []string) {
	for _, i := range p.order {
		c, row := &p.Columns[i], &rowPatch{}
		if i >= len(cells) || (!isIdentifier(c.Target) && c.Target != "/alternate_email") || p.set(row, c, cells[i]) != nil {
			continue
		}
		values := row.Values()
		ids = slices.Concat(ids, row.otherIDs, row.nonUUIDSubs, []string{values.Sub})
		emails = append(emails, values.Email, values.AlternateEmail)
	}
	return ids, emails
}

// placeIDs makes the row's best id its external id. The rest join its other ids.
func (r *rowPatch) placeIDs() error {
	ids := append(r.otherIDs, r.nonUUIDSubs...) //nolint:gocritic // The row is done with both lists.
	if len(ids) == 0 {
		return nil
	}
	if err := r.SetText(fields.ExternalID.Pointer, ids[0]); err != nil {
		return err
	}
	others := r.Values().DistinctIDs
	for _, id := range ids[1:] {
		if id != ids[0] && !slices.Contains(others, id) {
			others = append(others, id)
		}
	}
	if len(others) == len(r.Values().DistinctIDs) {
		return nil
	}
	return r.SetList(distinctIDs, others)
}

func (c *Column) setTyped(row *rowPatch, text string) error {
	if text == "" || isPlaceholder(text) || (c.Dated() && isZeroDate(text)) {
		return nil
	}
	switch c.field.Type {
	case fields.TypeBool:
		value, ok := parseBool(text)
		if !ok {
			return models.Invalid(c.Target, "%s must be yes or no (or true or false, 1 or 0), not “%s”.", fields.DottedName(c.Target), Shorten(text))
		}
		return row.SetText(c.Target, strconv.FormatBool(value))
	case fields.TypeCount:
		digits, ok := parseCount(text)
		if !ok {
			return models.Invalid(c.Target, "%s must be a whole number, not “%s”.", fields.DottedName(c.Target), Shorten(text))
		}
		return row.SetText(c.Target, digits)
	}
	at, err := c.dates.Parse(text)
	switch {
	case errors.Is(err, dates.ErrAmbiguous):
		return models.Invalid(c.Target, "%s “%s” could be day first or month first. Choose the date order, or write it as YYYY-MM-DD.", fields.DottedName(c.Target), text)
	case err != nil:
		return models.Invalid(c.Target, "%s “%s” is not a real date%s. Write it as YYYY-MM-DD.", fields.DottedName(c.Target), Shorten(text), orderNotes[c.dates.Order])
	case c.field.Type == fields.TypeDate:
		return row.SetText(c.Target, at.Format(time.DateOnly))
	default:
		return row.SetTime(c.field, at)
	}
}

var orderNotes = map[dates.Order]string{dates.DayFirst: " with the day first", dates.MonthFirst: " with the month first"}

// setList adds to the list, as several columns may go to one.
func (c *Column) setList(row *rowPatch, cell Cell) error {
	items := *c.field.List(row.Values())
	if !strings.HasPrefix(cell.Text, "[") || !gjson.Valid(cell.Text) {
		if cell.JSON && cell.structured() {
			return models.Invalid(c.Target, "%s must be a list of text.", fields.DottedName(c.Target))
		}
		if isNull(cell.Text) {
			return nil
		}
		if literal, ok := listLiteral(cell.Plain()); ok {
			return row.SetList(c.field, append(items, literal...))
		}
		return row.SetList(c.field, append(items, splitList(cell.Plain())...))
	}
	for item := range fields.Elements(models.JSON(cell.Text)) {
		if name := fields.MemberOf(item, "name"); name != "" {
			item = name
		}
		if item != "null" {
			items = append(items, fields.TextOf(item))
		}
	}
	return row.SetList(c.field, items)
}

func (c *Column) setFreeForm(row *rowPatch, cell Cell) error {
	custom := c.field != nil && c.field.Custom()
	value := cell.Text
	switch member, repeated := row.whole[c.Target]; {
	case repeated && !cell.JSON && fields.TextOf(member) == value:
		return nil // Our exports repeat each member as readable text. Unless that was edited, the whole has its true type.
	case custom && !cell.JSON && (!c.own || !isExportedJSON(value)):
		if len(c.NestedSecrets) > 0 {
			cell = cell.withoutSecrets()
		}
		return row.SetText(c.Target, cell.Text)
	case custom:
	case c.Target == addressPointer && !strings.HasPrefix(value, "{"):
		return row.SetText("/address/formatted", cell.Plain())
	case !cell.structured():
		// Some systems keep their JSON in a string.
		if value = strings.TrimSpace(cell.Plain()); value == "" || isPlaceholder(value) {
			return nil
		}
	}
	if !c.whole && (!custom || len(c.NestedSecrets) > 0) {
		value = Cell{Text: value, JSON: true}.withoutSecrets().Text
	}
	err := row.SetJSON(c.Target, []byte(value))
	if err == nil && c.own && !cell.JSON && (c.field == fields.Attributes || c.field == fields.Profiles) {
		if row.whole == nil {
			row.whole = map[string]models.JSON{}
		}
		for name, member := range fields.Members(models.JSON(value)) {
			row.whole[c.field.Member(name)] = member
		}
	}
	return err
}
