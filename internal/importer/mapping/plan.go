package mapping

import (
	"cmp"
	"slices"
	"strings"

	"userdesk/internal/fields"
	"userdesk/internal/importer/dates"
)

// The inputs that a plan's errors name.
const (
	FieldMapping   = "mapping"
	FieldDateOrder = "date_order"
)

// Choices are what a person adds to the automatic mapping.
type Choices struct {
	// Overrides gives a pointer for a column's name. An empty pointer leaves the column out.
	Overrides map[string]string
	DateOrder dates.Order
	// ThisYear places two-digit years.
	ThisYear int
}

// Column is one column and where it goes.
type Column struct {
	Profile
	// Target is a JSON pointer into the record, or empty if the column is left out.
	Target string
	// Automatic is the target that the column has with no override.
	Automatic string
	// Chosen says that an override names the column.
	Chosen bool
	// Secret columns are dropped, and cannot be mapped.
	Secret bool

	field   *fields.Field
	rank    int
	convert func(Cell) (Cell, error)
	dates   dates.Parser
	// own is set if the header is the target's own name, as in our exports.
	own bool
	// whole keeps every key of the column's JSON, even one that is named like a secret.
	whole bool
}

// Attribute is the pointer of the custom attribute that is named after the column.
func (c *Column) Attribute() string { return fields.Attributes.Member(strings.TrimSpace(c.Name)) }

// Dated reports whether the column goes to a date or a time.
func (c *Column) Dated() bool {
	return c.field != nil && (c.field.Type == fields.TypeDate || c.field.Type == fields.TypeTime)
}

// Plan says how the rows of one file become patches. It is safe for concurrent use.
type Plan struct {
	// Source is the system that the columns were recognised as coming from, if any.
	Source  string
	Columns []Column

	choices   Choices
	clean     func(string) string
	positions map[string]int
	// order lists the columns that are read, with the better of several ids first.
	order []int
	// verbatim keeps outer spaces and words such as NULL, for a header that only our exports write.
	verbatim bool
}

// New chooses a target for each column. It fails only on an override that cannot be followed; see also Check.
func New(profiles []Profile, choices Choices) (*Plan, error) {
	from := recognise(profiles)
	p := &Plan{Source: from.name, choices: choices, clean: from.clean, positions: map[string]int{}, verbatim: true}
	for i, profile := range profiles {
		p.Columns = append(p.Columns, automatic(from, profile))
		p.positions[profile.Name] = i
		p.verbatim = p.verbatim && (p.Columns[i].own || isReportColumn(profile.Name))
	}
	p.settleNames()
	p.settleRivals()
	for i := range p.Columns {
		p.Columns[i].Automatic = p.Columns[i].Target
	}
	if err := p.override(choices.Overrides); err != nil {
		return nil, err
	}
	p.settleRivals()
	for i := range p.Columns {
		if c := &p.Columns[i]; c.Target != "" {
			c.prepare(choices, p.verbatim)
			p.order = append(p.order, i)
		}
	}
	slices.SortStableFunc(p.order, func(a, b int) int { return cmp.Compare(p.Columns[a].rank, p.Columns[b].rank) })
	return p, nil
}

const (
	rankChosen = -1
	// rankCustom is read last, so that a column of its own wins over the same key in a column of many.
	rankCustom = 10000
)

func automatic(from *source, profile Profile) Column {
	c := Column{Profile: profile, rank: rankCustom}
	name := strings.TrimSpace(profile.Name)
	attribute, flat := strings.CutPrefix(name, from.flat)
	attribute = strings.TrimSuffix(attribute, " (metadata)")
	r, ruled := from.rule(name)
	found, guessed := guess(name)
	switch own := cmp.Or(ownPointer(profile.Name), ownPointer(name)); {
	case profile.Hashed || isSecret(name):
		c.Secret = true
	case isReportColumn(name):
	case ruled && r.custom:
		c.Target, c.convert = c.Attribute(), r.convert
	case ruled:
		c.Target, c.convert, c.rank = r.pointer, r.convert, 0
	case own != "":
		c.Target, c.own = own, ownPointer(profile.Name) != ""
		if f := fields.Find(own); f == nil || !f.Custom() {
			c.rank = 0
		}
	case from.flat != "" && flat:
		c.Target = fields.Attributes.Member(attribute)
	case fold(name) == "enabled" && c.fits("/disabled"):
		c.Target, c.convert, c.rank = "/disabled", opposite, 100
	case guessed && c.fits(found.pointer):
		c.Target, c.rank = found.pointer, found.rank
	default:
		c.Target = fields.Attributes.Member(attribute)
	}
	if f := fields.Lookup(c.Target); f != nil && f.Is(fields.ReadOnly) {
		c.Target = ""
	}
	return c
}

// fits keeps a loose alias from taking a column whose values say otherwise, such as "Verified" holding dates,
// which would reject every row. Identifiers and dates are never second-guessed.
func (c *Column) fits(pointer string) bool {
	f := fields.Lookup(pointer)
	if f == nil || c.Kinds == 0 {
		return true
	}
	needed := map[fields.Type]Kinds{fields.TypeBool: kindBool, fields.TypeCount: kindCount, fields.TypeJSON: kindStructured, fields.TypeGrants: kindStructured}
	return c.Kinds&cmp.Or(needed[f.Type], kindAny) != 0
}

// settleNames reads the headers whose meaning depends on their neighbours: "Name" beside "Vorname"
// is the family name, and "Nom", "Nombre" or "Nome" with no other part of a name is the whole of it.
func (p *Plan) settleNames() {
	has := func(pointer string) bool {
		return slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Target == pointer })
	}
	german := slices.ContainsFunc(p.Columns, func(c Column) bool { return fold(c.Name) == "vorname" })
	for i := range p.Columns {
		switch c := &p.Columns[i]; fold(c.Name) {
		case "name":
			if german && !has("/family_name") {
				c.Target, c.own = "/family_name", false
			}
		case "nom", "nombre", "nome":
			if !has("/name") && has("/given_name") != has("/family_name") {
				c.Target = "/name"
			}
		}
	}
}

// shared reports whether several columns can go to one target.
func shared(pointer string) bool {
	f := fields.Find(pointer)
	return pointer == "" || f == fields.ExternalID || f == fields.Attributes || f == fields.Profiles || (f != nil && (f.Custom() || f.Type == fields.TypeList))
}

// settleRivals gives each field to the best of the columns that want it. The others become custom attributes.
func (p *Plan) settleRivals() {
	holders := map[string]*Column{}
	for i := range p.Columns {
		loser := &p.Columns[i]
		if shared(loser.Target) {
			continue
		}
		if holder := holders[loser.Target]; holder == nil || loser.rank < holder.rank {
			holders[loser.Target], loser = loser, holder
		}
		if loser != nil {
			loser.Target, loser.convert, loser.rank, loser.own = loser.Attribute(), nil, rankCustom, false
		}
	}
}

func (c *Column) prepare(choices Choices, verbatim bool) {
	if c.whole = c.own && keepsSecrets(c.Target) && (verbatim || c.Target != identitiesPointer); c.whole {
		c.NestedSecrets = nil
	}
	c.field = fields.Find(c.Target)
	order, _ := c.Dates.Order()
	c.dates = dates.Parser{Order: cmp.Or(choices.DateOrder, order), LatestYear: choices.ThisYear}
	if c.field != nil && c.field.Type == fields.TypeDate {
		c.dates.Epochs = c.Epochs
	}
}
