package connectors

import (
	"fmt"
	"slices"
	"strings"

	"userdesk/models"
)

// sqlRule says what SQL one key of a definition may hold.
type sqlRule struct {
	field, noun string
	verbs       []string
	least, most int
	// personal statements are about one person, and so must have a parameter. The others can have none.
	personal bool
}

var (
	queryRule      = sqlRule{"query", "The query", []string{"SELECT"}, 1, 1, false}
	statementsRule = sqlRule{"statements", "Statement", []string{"DELETE", "UPDATE"}, 1, maxStatements, true}
	checkRule      = sqlRule{"check", "The check", []string{"SELECT"}, 0, 1, true}
	accessRule     = sqlRule{"access_queries", "Access query", []string{"SELECT"}, 0, maxStatements, true}
)

// split checks the texts, and returns their statements one by one.
func (r sqlRule) split(texts []string) ([]string, error) {
	var all []string
	verbs := strings.Join(r.verbs, " or ")
	for _, text := range texts {
		if err := models.CheckText(r.field, text, maxSQLLength); err != nil {
			return nil, err
		}
		statements, err := parseStatements(strings.ReplaceAll(text, "\r\n", "\n"))
		if err != nil {
			return nil, models.Invalid(r.field, "The SQL cannot be read: %s.", err)
		}
		for _, s := range statements {
			if all = append(all, s.text); len(all) > r.most {
				return nil, models.Invalid(r.field, "Give at most %d %s here.", r.most, verbs)
			}
			noun := r.noun
			if r.most > 1 {
				noun = fmt.Sprintf("%s %d", noun, len(all))
			}
			if problem := r.problem(s); problem != "" {
				return nil, models.Invalid(r.field, "%s %s.", noun, problem)
			}
		}
	}
	if len(all) < r.least {
		return nil, models.Invalid(r.field, "Give a %s statement.", verbs)
	}
	return all, nil
}

func (r sqlRule) problem(s statement) string {
	switch {
	case !slices.Contains(r.verbs, s.verb):
		return "must be a " + strings.Join(r.verbs, " or ")
	case s.nestedWrite:
		return "writes inside WITH, where rows cannot be counted or capped. Make each write a statement of its own"
	case r.personal && len(s.parameters) == 0:
		return "has no @external_id, @email or @sub outside quotes and comments, so it would treat everyone alike"
	case !r.personal && len(s.parameters) > 0:
		return "reads all users, so it cannot have @" + s.parameters[0]
	}
	for _, name := range s.parameters {
		if _, known := (Identifiers{}).parameters()[name]; !known {
			return "has @" + name + ", but the parameters are @external_id, @email and @sub. If the @ is an operator's, put a space after it"
		}
	}
	return ""
}
