package connectors

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// statement is one SQL statement of a system's definition.
type statement struct {
	// text is as written, and sql is the same with each named parameter numbered.
	text, sql string
	// parameters names $1, $2 and so on. Each mention gets its own number, so each can take its own column's type.
	parameters []string
	// verb is the main command in capitals, and table is the first one that it names.
	verb, table string
	// nestedWrite is set for a write inside WITH, whose rows PostgreSQL does not count.
	nestedWrite bool
}

func (s statement) label() string { return strings.TrimSpace(s.verb + " " + s.table) }

const wordPattern = `[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*`

var (
	// token matches what is not left to nextToken: space, a line comment, a quoted string or name,
	// a dollar quote's opening, a numbered parameter, an operator that ends in @, a named parameter, a word.
	token = regexp.MustCompile(`^(?s:\s+|--[^\r\n]*|[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|(?:"[^"]*")+|` +
		`\$(?:[A-Za-z_[:^ascii:]][\w[:^ascii:]]*)?\$|\$\d+|@@+|@?` + wordPattern + `|.)`)
	writeVerbs = []string{"DELETE", "UPDATE", "INSERT", "MERGE"}
)

// nextToken returns the first token of sql, by PostgreSQL's rules for quotes and comments.
func nextToken(sql string) (string, error) {
	if strings.HasPrefix(sql, "/*") {
		for i, depth := 2, 1; i+1 < len(sql); i++ {
			switch sql[i : i+2] {
			case "/*":
				depth, i = depth+1, i+1
			case "*/":
				if depth, i = depth-1, i+1; depth == 0 {
					return sql[:i+1], nil
				}
			}
		}
		return "", errors.New("a comment is not closed")
	}
	found := token.FindString(sql)
	switch {
	case found == "'" || found == `"`:
		return "", errors.New("a quote is not closed")
	case len(found) < 2 || found[0] != '$':
		return found, nil
	case !strings.HasSuffix(found, "$"):
		return "", fmt.Errorf("%s is a numbered parameter, but only @external_id, @email and @sub are bound", found)
	}
	body, _, closed := strings.Cut(sql[len(found):], found)
	if !closed {
		return "", errors.New("a dollar quote is not closed")
	}
	return found + body + found, nil
}

// parseStatements splits text at its semicolons. pgx can number named parameters too, but it gives
// all mentions of a name one type, and tells nothing of where a statement ends or what it does.
func parseStatements(text string) ([]statement, error) {
	var statements []statement
	var tokens []string
	for rest := text + "\n;"; rest != ""; {
		next, err := nextToken(rest)
		if err != nil {
			return nil, err
		}
		if rest = rest[len(next):]; next != ";" {
			tokens = append(tokens, next)
			continue
		}
		if slices.ContainsFunc(tokens, isCode) {
			// A comment at the end would swallow the semicolon or bracket that is put after the statement.
			for !isCode(tokens[len(tokens)-1]) {
				tokens = tokens[:len(tokens)-1]
			}
			statements = append(statements, newStatement(tokens))
		}
		tokens = nil
	}
	return statements, nil
}

func isCode(token string) bool {
	return strings.TrimSpace(token) != "" && !strings.HasPrefix(token, "--") && !strings.HasPrefix(token, "/*")
}

func newStatement(tokens []string) statement {
	s := statement{text: strings.TrimSpace(strings.Join(tokens, ""))}
	var sql strings.Builder
	var code []string
	for _, token := range tokens {
		if name, named := strings.CutPrefix(token, "@"); named && name != "" && name[0] != '@' {
			s.parameters = append(s.parameters, name)
			token = fmt.Sprintf(" $%d", len(s.parameters))
		}
		if sql.WriteString(token); isCode(token) {
			code = append(code, token)
		}
	}
	s.sql = sql.String()
	s.describe(code)
	return s
}

// describe finds the verb and the table among tokens that hold no space or comment.
func (s *statement) describe(code []string) {
	depth, previous, tableNext := 0, "", false
	for i, token := range code {
		word := strings.ToUpper(token)
		writes := slices.Contains(writeVerbs, word)
		switch {
		case word == "(":
			depth, tableNext = depth+1, false
		case word == ")":
			depth--
		case s.verb == "" || (s.verb == "WITH" && depth == 0 && (writes || word == "SELECT")):
			s.verb, tableNext = word, word == "UPDATE"
		case depth > 0:
			s.nestedWrite = s.nestedWrite || (writes && (previous == "(" || previous == ")"))
		case word == "FROM" && s.table == "":
			tableNext = true
		case tableNext && word != "ONLY" && word != ".":
			s.table, tableNext = strings.Trim(token, `"`), i+1 < len(code) && code[i+1] == "."
		}
		previous = word
	}
}
