package mapping

import (
	"maps"
	"slices"
	"strings"

	"userdesk/internal/fields"
	"userdesk/models"
)

func (p *Plan) override(overrides map[string]string) error {
	taken := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		pointer := overrides[name]
		i, ok := p.positions[name]
		if !ok {
			i = slices.IndexFunc(p.Columns, func(c Column) bool { return fold(c.Name) == fold(name) && fold(name) != "" })
		}
		if i < 0 {
			return models.Invalid(FieldMapping, "There is no column “%s” to map. The columns are %s.", Shorten(name), p.names())
		}
		c, f := &p.Columns[i], fields.Find(pointer)
		switch {
		case pointer == "":
		case c.Secret:
			return models.Invalid(FieldMapping, "The column “%s” holds passwords, tokens or the like, which are never stored. If it does not, rename it in the file.", c.Name)
		case !isTarget(pointer):
			return models.Invalid(FieldMapping, "“%s” is not a field. Use a pointer such as /email, /address/locality or /custom_attributes/plan.", Shorten(pointer))
		case f != nil && f.Is(fields.ReadOnly):
			return models.Invalid(FieldMapping, "%s is set by Userdesk, and cannot be imported.", pointer)
		case !shared(pointer) && taken[pointer] != "":
			return models.Invalid(FieldMapping, "The columns “%s” and “%s” are both mapped to %s. Choose one.", taken[pointer], c.Name, pointer)
		}
		if pointer != c.Target {
			c.Target, c.convert, c.own = pointer, nil, false
		}
		c.Chosen, c.rank, taken[pointer] = true, rankChosen, c.Name
	}
	return nil
}

// ParseOverrides reads corrections written as "Column=/pointer". With nothing after the "=", the column is left out.
func ParseOverrides(pairs []string) (map[string]string, error) {
	overrides := map[string]string{}
	for _, pair := range pairs {
		at := strings.Index(pair, "=/")
		if at < 0 && strings.HasSuffix(pair, "=") {
			at = len(pair) - 1
		}
		if at <= 0 || (pair[at+1:] != "" && !isTarget(pair[at+1:])) {
			return nil, models.Invalid(FieldMapping, "“%s” is not a mapping. Write the column, “=” and a field, such as 'Kunde=/external_id' or 'Tier=/custom_attributes/plan'.", Shorten(pair))
		}
		overrides[pair[:at]] = pair[at+1:]
	}
	return overrides, nil
}

// Corrections turns a target for each column, as a form sends them, into overrides. With any other number of targets there are none.
func (p *Plan) Corrections(targets []string) map[string]string {
	if len(targets) != len(p.Columns) {
		return nil
	}
	uses, overrides := map[string]int{}, map[string]string{}
	for _, target := range targets {
		uses[target]++
	}
	for i, c := range p.Columns {
		// Both of two rivals count as chosen, so that the clash is reported and not settled behind the person's back.
		if targets[i] != c.Automatic || (uses[targets[i]] > 1 && !shared(targets[i])) {
			overrides[c.Name] = targets[i]
		}
	}
	return overrides
}
