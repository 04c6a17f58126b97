// Package mapping turns rows of named columns into patches: it recognises where they come
// from, chooses a field for each column, drops secrets, and reads values as people write them.
package mapping

import (
	"slices"
	"strings"

	"userdesk/internal/fields"
	"userdesk/internal/importer/dates"
	"userdesk/models"
)

// The columns that a file of rejected rows adds. They are left out when it is imported again.
const (
	LineColumn   = "import_line"
	ReasonColumn = "import_reason"
	TextColumn   = "import_text"
)

const (
	samplesPerColumn = 3
	sampleLength     = 80
	maxNestedSecrets = 20
)

// Cell is one value of a row. The zero Cell is an empty one, which keeps what is stored.
type Cell struct {
	Text string
	// JSON says that Text is a JSON value, so that it has a type, and null clears the field.
	JSON bool
}

// Plain returns the cell's text, without the quotes of a JSON string.
func (c Cell) Plain() string {
	if c.JSON {
		return fields.TextOf(models.JSON(c.Text))
	}
	return c.Text
}

func (c Cell) null() bool { return c.JSON && c.Text == "null" }

// structured reports whether the cell starts like a JSON object or list.
func (c Cell) structured() bool { return c.Text != "" && (c.Text[0] == '{' || c.Text[0] == '[') }

// Profile is what was seen of one column. It is stored with the import.
type Profile struct {
	Name    string         `json:"name"`
	Samples []string       `json:"samples,omitempty"`
	Dates   dates.Evidence `json:"dates,omitzero"`
	Epochs  dates.Epochs   `json:"epochs,omitzero"`
	// Hashed says that the values are password hashes, whatever the column is called.
	Hashed bool `json:"hashed,omitempty"`
	// Kinds says what the samples could be read as. It outlives them, so that the mapping stays the same.
	Kinds Kinds `json:"kinds,omitempty"`
	// NestedSecrets names the secrets inside the column's JSON values.
	NestedSecrets []string `json:"nested_secrets,omitempty"`
}

// Survey gathers the profiles of columns, row by row.
type Survey struct {
	Profiles []Profile
	traits   []columnTraits
	ids      idUse
}

type columnTraits struct {
	secret, known, ours bool
	values, hashes      int64
	shortYears          dates.ShortYears
}

// Observe takes in one row. Later rows may come with more names, as JSON records do.
func (s *Survey) Observe(names []string, cells []Cell) {
	for _, name := range names[len(s.Profiles):] {
		s.Profiles = append(s.Profiles, Profile{Name: name})
		s.ids.addColumn(name, len(s.traits))
		own := ownPointer(name)
		s.traits = append(s.traits, columnTraits{secret: isSecret(name), known: Recognises(name), ours: keepsSecrets(own) && own != identitiesPointer})
	}
	s.ids.observe(cells)
	for i, cell := range cells[:min(len(cells), len(names))] {
		if cell.Text != "" && !cell.null() && !s.traits[i].secret {
			s.Profiles[i].observe(cell, &s.traits[i])
		}
	}
}

func (p *Profile) observe(cell Cell, traits *columnTraits) {
	text, ours := cell.Text, traits.ours
	if cell.JSON {
		if text = strings.Trim(text, `"`); strings.Contains(text, `\/`) {
			text = cell.Plain()
		}
	}
	// Hashes must be common in it: one user who typed such text must not cost everyone the column.
	isHash := !traits.known && isPasswordHash(text)
	if traits.values++; isHash {
		traits.hashes++
	}
	if p.Hashed = 4*traits.hashes >= traits.values; p.Hashed {
		p.Samples = nil
	}
	if isHash || p.Hashed {
		return
	}
	p.Dates.Observe(text)
	p.Epochs.Observe(text)
	traits.shortYears.Observe(text)
	wantsSample := len(p.Samples) < samplesPerColumn
	if !wantsSample && (ours || !startsStructured(text)) {
		return
	}
	if text = cell.Plain(); startsStructured(text) {
		text = string(scrub(models.JSON(text), func(name string) {
			if !ours && len(p.NestedSecrets) < maxNestedSecrets && !slices.Contains(p.NestedSecrets, name) {
				p.NestedSecrets = append(p.NestedSecrets, Shorten(name))
			}
		}))
	}
	if text = strings.TrimSpace(text); wantsSample && text != "" && !slices.Contains(p.Samples, text) {
		p.Samples, p.Kinds = append(p.Samples, Shorten(text)), p.Kinds|kindsOf(text)
	}
}

// Kinds is a set of kinds of value.
type Kinds uint8

// The values are stored.
const (
	kindAny Kinds = 1 << iota
	kindBool
	kindCount
	kindStructured
	kindAuth0ID
)

func kindsOf(sample string) Kinds {
	unmarked := strings.TrimPrefix(sample, "'")
	if isPlaceholder(unmarked) {
		return 0
	}
	_, isBool := parseBool(unmarked)
	_, isCount := parseCount(unmarked)
	kinds := kindAny
	for kind, is := range map[Kinds]bool{
		kindBool: isBool, kindCount: isCount, kindStructured: startsStructured(unmarked),
		kindAuth0ID: strings.HasPrefix(sample, "auth0|") || (unmarked != sample && strings.Contains(sample, "|")),
	} {
		if is {
			kinds |= kind
		}
	}
	return kinds
}

func startsStructured(text string) bool { return Cell{Text: text}.structured() }

// Shorten returns a copy of text that is fit to quote in a page or a message.
func Shorten(text string) string {
	runes := []rune(strings.ReplaceAll(text[:min(len(text), 4*sampleLength+4)], "\x00", "\uFFFD"))
	if len(runes) > sampleLength {
		return string(runes[:sampleLength]) + "…"
	}
	return string(runes)
}
