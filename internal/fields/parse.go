package fields

import (
	"cmp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"

	"userdesk/models"
)

// ParseRecord reads a whole or partial record. It is strict: an unknown key or a wrong type is an error that names its pointer.
func ParseRecord(raw []byte) (*Patch, error) {
	record, err := canonical("", raw)
	if err != nil {
		return nil, err
	}
	if record[0] != '{' {
		return nil, models.Invalid("", "A user record must be a JSON object.")
	}
	patch := &Patch{}
	return patch, patch.setMembers("", record)
}

// SetJSON sets whatever pointer names (a field, a parent such as /address, or one custom field) from JSON. Null clears it.
func (p *Patch) SetJSON(pointer string, raw []byte) error {
	value, err := canonical(pointer, raw)
	if err != nil {
		return err
	}
	return p.set(pointer, value)
}

// SetText sets a field from the text that Selector.Append gives for it; a custom field becomes a JSON string.
// Empty text clears the field.
func (p *Patch) SetText(pointer, text string) error {
	if err := models.CheckText(pointer, text, MaxRecordBytes); err != nil {
		return err
	}
	f := Find(pointer)
	switch {
	case text == "":
		return p.set(pointer, "null")
	case f == nil && byParent[pointer] == nil:
		return unknownField(pointer)
	case f != nil && f.Custom():
		return p.setMember(f.Holder(), f.name, models.JSON(AppendQuoted(nil, text)))
	case f == nil || f.Type == TypeList || f.Type == TypeJSON || f.Type == TypeGrants:
		return p.SetJSON(pointer, []byte(text))
	default:
		return p.setScalar(f, text)
	}
}

// SetList sets a list field.
func (p *Patch) SetList(f *Field, items []string) error {
	for _, item := range items {
		if err := models.CheckText(f.Pointer, item, cmp.Or(f.Limit, MaxRecordBytes)); err != nil {
			return err
		}
	}
	*f.List(&p.values) = items
	p.present.Add(f)
	return nil
}

// SetTime sets a time field.
func (p *Patch) SetTime(f *Field, at time.Time) (err error) {
	if !f.Is(ReadOnly) {
		*f.Time(&p.values), err = storableTime(f.Pointer, at)
		p.present.Add(f)
	}
	return err
}

func (p *Patch) setMembers(pointer string, object models.JSON) error {
	for name, value := range Members(object) {
		if err := p.set(pointer+"/"+tokenEscaper.Replace(name), value); err != nil {
			return err
		}
	}
	return nil
}

func (p *Patch) set(pointer string, value models.JSON) error {
	if f := Find(pointer); f != nil {
		return p.setField(f, value)
	}
	switch members := byParent[pointer]; {
	case members == nil:
		return unknownField(pointer)
	case value == "null":
		for _, f := range members {
			p.clear(f)
		}
		return nil
	case value[0] != '{':
		return wrongType(pointer, "an object")
	default:
		return p.setMembers(pointer, value)
	}
}

func (p *Patch) clear(f *Field) {
	f.copy(&p.values, &models.User{})
	p.present.Add(f)
}

func (p *Patch) setField(f *Field, value models.JSON) error {
	switch {
	case f.Custom():
		return p.setMember(f.Holder(), f.name, value)
	case f.Is(ReadOnly):
		return nil
	case value == "null":
		p.clear(f)
		return nil
	}
	switch f.Type {
	case TypeGrants:
		return p.setGrants(value)
	case TypeJSON:
		return p.setFreeForm(f, value)
	case TypeList:
		return p.setListJSON(f, value)
	case TypeBool, TypeCount:
		return p.setScalar(f, string(value))
	default:
		if value[0] != '"' {
			return wrongType(f.Pointer, "text")
		}
		return p.setScalar(f, TextOf(value))
	}
}

func (p *Patch) setListJSON(f *Field, value models.JSON) error {
	if value[0] != '[' {
		return wrongType(f.Pointer, "a list of text")
	}
	var items []string
	for item := range Elements(value) {
		if item[0] != '"' {
			return wrongType(f.Pointer, "a list of text")
		}
		items = append(items, TextOf(item))
	}
	return p.SetList(f, items)
}

func (p *Patch) setFreeForm(f *Field, value models.JSON) error {
	if f.keyed() {
		if value[0] != '{' {
			return wrongType(f.Pointer, "an object")
		}
		for name, member := range Members(value) {
			if err := p.setMember(f, name, member); err != nil {
				return err
			}
		}
		return nil
	}
	if value[0] != '[' {
		return wrongType(f.Pointer, "a list of objects")
	}
	for item := range Elements(value) {
		if item[0] != '{' {
			return wrongType(f.Pointer, "a list of objects")
		}
	}
	if value == "[]" {
		value = ""
	}
	*f.JSON(&p.values) = value
	p.present.Add(f)
	return nil
}

func (p *Patch) setMember(holder *Field, name string, value models.JSON) error {
	if name == "" || models.CheckText("", name, MaxIDLength) != nil {
		return models.Invalid(holder.Pointer, "A name in %s must have 1 to %d characters.", holder.name, MaxIDLength)
	}
	members := &p.attributes
	if holder == Profiles {
		members = &p.profiles
	}
	if *members == nil {
		*members = map[string]models.JSON{}
	}
	(*members)[name] = value
	return nil
}

func (p *Patch) setScalar(f *Field, text string) (err error) {
	if f.Is(ReadOnly) {
		return nil
	}
	switch f.Type {
	case TypeBool:
		if text != "true" && text != "false" {
			return wrongType(f.Pointer, "true or false")
		}
		*f.Bool(&p.values) = text == "true"
	case TypeCount:
		number, err := strconv.ParseInt(text, 10, 64)
		if err != nil || number < 0 {
			return wrongType(f.Pointer, "a whole number from 0 to 9223372036854775807")
		}
		*f.Count(&p.values) = number
	case TypeTime:
		*f.Time(&p.values), err = ParseTime(f.Pointer, text)
	default:
		*f.Text(&p.values), err = f.cleanText(text)
	}
	p.present.Add(f)
	return err
}

func (f *Field) cleanText(text string) (string, error) {
	trimmed := strings.TrimSpace(text)
	switch {
	case trimmed == "" && (f == Sub || f == ExternalID || f == Email || f.Type == TypeDate):
		return "", nil
	case f == Sub:
		sub, ok := ParseSub(trimmed)
		if !ok {
			return "", wrongType(f.Pointer, "a UUID; any other id belongs in external_id")
		}
		return sub, nil
	case f == Email:
		// Loose on purpose. It only has to stop "n/a" and the like from matching unrelated people.
		if at := strings.LastIndexByte(trimmed, '@'); at < 1 || at == len(trimmed)-1 || strings.ContainsFunc(trimmed, unicode.IsControl) {
			return "", wrongType(f.Pointer, "an address such as name@example.com")
		}
		text = trimmed
	case f.Type == TypeDate:
		if _, err := time.Parse(time.DateOnly, trimmed); err != nil {
			return "", wrongType(f.Pointer, "a real date, written YYYY-MM-DD")
		}
		text = trimmed
	}
	if f.Limit > 0 {
		return text, models.CheckText(f.Pointer, text, f.Limit)
	}
	return text, nil
}

// ParseSub returns text as a sub is stored, if it is a UUID in the usual form.
func ParseSub(text string) (string, bool) {
	if len(text) != 36 || uuid.Validate(text) != nil {
		return "", false
	}
	return strings.ToLower(text), true
}

// ParseTime reads an RFC 3339 time, to the microsecond. Empty text is no time. An error names field.
func ParseTime(field, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return time.Time{}, wrongType(field, "a time such as 2026-03-05T09:30:00Z")
	}
	return storableTime(field, at)
}

func storableTime(field string, at time.Time) (time.Time, error) {
	if at = at.UTC().Truncate(time.Microsecond); at.Year() < 1 || at.Year() > 9999 {
		return time.Time{}, wrongType(field, "a time in the years 1 to 9999")
	}
	return at, nil
}

func wrongType(pointer, want string) error {
	name := DottedName(pointer)
	if name == "" {
		name = "The value"
	}
	return models.Invalid(pointer, "%s must be %s.", name, want)
}

func unknownField(pointer string) error {
	return models.Invalid(pointer, "The record has no field %q. Your own fields belong under custom_attributes.", DottedName(pointer))
}
