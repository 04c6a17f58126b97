package api

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// query picks users, for a search or an export.
type query struct {
	Q       string           `json:"q"`
	Filters []filter         `json:"filters"`
	Sort    textOr[ordering] `json:"sort"`
	Subs    []string         `json:"subs"`
}

type filter struct {
	Field    string             `json:"field"`
	Operator directory.Operator `json:"operator"`
	Value    scalars            `json:"value"`
	Values   scalars            `json:"values"`
}

type ordering struct {
	Field      string `json:"field"`
	Descending bool   `json:"descending"`
}

// textOr is an object that may also be written short, as text.
type textOr[T any] struct {
	text   string
	object T
}

func (t *textOr[T]) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if decoder.PeekKind() == '"' {
		return json.UnmarshalDecode(decoder, &t.text)
	}
	return json.UnmarshalDecode(decoder, &t.object)
}

// scalars is one value or a list of them.
type scalars []wire.Scalar

func (s *scalars) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if kind := decoder.PeekKind(); kind == '[' || kind == 'n' {
		return json.UnmarshalDecode(decoder, (*[]wire.Scalar)(s))
	}
	*s = make(scalars, 1)
	return json.UnmarshalDecode(decoder, &(*s)[0])
}

// sortOf reads the short form of an order: a field, after a minus for descending.
func sortOf(text string) directory.Sort {
	field, descending := strings.CutPrefix(text, "-")
	return directory.Sort{Field: fields.PointerOf(field), Descending: descending}
}

// translate takes the query from the body's root, or from its member "query", which may be the text alone.
func (q query) translate(nested textOr[query]) (directory.Query, error) {
	if nested.object.given() {
		if q.given() {
			return directory.Query{}, models.Invalid("/query", "Put q, filters, sort and subs either inside query or beside it, not both.")
		}
		q = nested.object
	}
	if q.Q != "" && nested.text != "" {
		return directory.Query{}, models.Invalid("/query", "Give the search text once, as q or as query.")
	}
	// An empty selection would be taken for none, and so for everyone.
	if q.Subs != nil && len(q.Subs) == 0 {
		return directory.Query{}, models.Invalid("/subs", "subs must list at least one user, or be left out.")
	}
	translated := directory.Query{Text: cmp.Or(q.Q, nested.text), Subs: q.Subs, Sort: sortOf(q.Sort.text)}
	if q.Sort.text == "" {
		translated.Sort = directory.Sort{Field: fields.PointerOf(q.Sort.object.Field), Descending: q.Sort.object.Descending}
	}
	for _, f := range q.Filters {
		translated.Filters = append(translated.Filters, directory.Filter{
			Field: fields.PointerOf(f.Field), Operator: cmp.Or(f.Operator, directory.Is), Values: wire.Texts(append(f.Values, f.Value...)),
		})
	}
	return translated, nil
}

func (q query) given() bool {
	return q.Q != "" || q.Filters != nil || q.Subs != nil || q.Sort != textOr[ordering]{}
}
