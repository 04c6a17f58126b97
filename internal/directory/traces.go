package directory

import (
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Traces finds people who have just been removed in what operators typed and saved.
type Traces struct {
	service *Service
	tx      *database.Tx
	caller  models.Caller
	// identifiers name a person outright, nameWords might, and records is all that was held on them. All are folded.
	identifiers, nameWords []string
	records                string
}

// TracesOf must be called after Remove, in the same transaction.
func (s *Service) TracesOf(tx *database.Tx, workspace *models.Workspace, removed []*models.User) *Traces {
	t := &Traces{service: s, tx: tx, caller: models.SystemCaller(workspace)}
	var records strings.Builder
	for _, u := range removed {
		identifiers := append([]string{
			u.Sub, u.ExternalID, u.Email, u.AlternateEmail, u.PreferredUsername,
			u.PhoneNumber, u.AlternatePhone, phoneDigits(u.PhoneNumber), phoneDigits(u.AlternatePhone),
		}, u.DistinctIDs...)
		if name := u.FullName(); strings.Contains(name, " ") || strings.ContainsFunc(name, isSyllabic) {
			identifiers = append(identifiers, name)
		}
		for _, id := range identifiers {
			if id = strings.TrimSpace(fold(id)); id != "" {
				t.identifiers = append(t.identifiers, id)
			}
		}
		for word := range strings.FieldsSeq(fold(strings.Join([]string{u.Name, u.GivenName, u.MiddleName, u.FamilyName, u.Nickname}, " "))) {
			if len(word) >= 3 {
				t.nameWords = append(t.nameWords, word)
			}
		}
		records.WriteString(searchText(u) + " " + fold(string(fields.AppendRecord(nil, u, u.UpdatedAt))) + "\n")
	}
	t.records = records.String()
	return t
}

// InText reports whether free text, such as a title, has one of their identifiers or a word of one of their names.
func (t *Traces) InText(text string) bool {
	return hasAny(fold(text), t.identifiers) || hasAny(fold(text), t.nameWords)
}

// InQuery reports whether a query names one of them, or has a condition that was true of them and of nobody who is left.
// A general one, such as a plan or a mail domain, says nothing about them and can be kept.
func (t *Traces) InQuery(q Query) (bool, error) {
	if hasAny(strings.ToLower(strings.Join(q.Subs, " ")), t.identifiers) {
		return true, nil
	}
	for _, text := range []string{q.Text, q.Substring} {
		if traced, err := t.inCondition(text, Query{Text: text}); traced || err != nil {
			return traced, err
		}
	}
	for _, filter := range q.Filters {
		operator := filter.Operator
		if positive, negated := opposites[operator]; negated {
			operator = positive
		} else if operator == Between {
			operator = Is
		}
		for _, value := range filter.Values {
			alone := Query{Filters: []Filter{{Field: filter.Field, Operator: operator, Values: []string{value}}}}
			if traced, err := t.inCondition(value, alone); traced || err != nil {
				return traced, err
			}
		}
		if f := fields.Find(filter.Field); f != nil && f.Custom() {
			alone := Query{Filters: []Filter{{Field: filter.Field, Operator: IsSet}}}
			if traced, err := t.inCondition(f.Label, alone); traced || err != nil {
				return traced, err
			}
		}
	}
	return false, nil
}

func (t *Traces) inCondition(typed string, alone Query) (bool, error) {
	if hasAny(fold(typed), t.identifiers) {
		return true, nil
	}
	theirs := slices.ContainsFunc(searchTerms(typed), func(term string) bool {
		digits := dialled(term)
		return strings.Contains(t.records, term) || (digits != "" && strings.Contains(t.records, digits))
	})
	if !theirs {
		return false, nil
	}
	alone.Restricted = WithRestricted
	p, err := t.service.compile(t.caller, alone)
	if models.IsKind(err, models.KindInvalid) {
		return true, nil // It cannot be tried, so it is not kept.
	} else if err != nil {
		return false, err
	}
	var others int64
	err = t.tx.Pgx(func(conn *pgx.Conn) error {
		others, err = p.count(t.tx.Context(), conn, WithRestricted, 1)
		return err
	})
	return others == 0, err
}

// hasAny reports whether text has one of the pieces. A short one counts only as a whole word: the id 7 is not in 2027.
func hasAny(text string, pieces []string) bool {
	const distinctive = 6
	if strings.TrimSpace(text) == "" {
		return false
	}
	words := append(strings.FieldsFunc(text, notWordChars), strings.Fields(text)...)
	return slices.ContainsFunc(pieces, func(piece string) bool {
		return strings.Contains(text, piece) && (len(piece) >= distinctive || slices.Contains(words, piece))
	})
}
