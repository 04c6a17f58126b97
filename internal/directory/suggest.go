package directory

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hbollon/go-edlib"
	"github.com/jackc/pgx/v5"

	"userdesk/models"
)

const (
	maxSuggestions = 3
	// Spellings are drawn from the newest users, who have every common name between
	// them, and for rare names from users that the index finds to share part of the word.
	recentSample  = 3000
	similarSample = 300
)

// Suggest offers near spellings of search text that finds nobody. Each one does find somebody.
// Viewers are offered names only, never an email.
func (s *Service) Suggest(ctx context.Context, caller models.Caller, q Query) ([]string, error) {
	terms := searchTerms(q.Text)
	var suggestions []string
	for i, term := range terms {
		// Longer searches are pasted, not misspelt.
		if utf8.RuneCountInString(term) < 3 || !strings.ContainsFunc(term, unicode.IsLetter) || len(terms) > 3 {
			continue
		}
		spellings, err := s.nearSpellings(ctx, caller, term)
		if err != nil {
			return nil, err
		}
		for _, spelling := range spellings {
			q.Text = strings.Join(slices.Replace(slices.Clone(terms), i, i+1, spelling), " ")
			if models.CheckText("", q.Text, MaxTextLength) != nil {
				continue
			}
			found, _, err := s.CountUpTo(ctx, caller, q, 1)
			if err != nil {
				return nil, err
			}
			if found > 0 {
				suggestions = append(suggestions, q.Text)
			}
			if len(suggestions) == maxSuggestions {
				return suggestions, nil
			}
		}
	}
	return suggestions, nil
}

// nearSpellings returns words in use that are one or two slips from term, nearest and commonest first.
func (s *Service) nearSpellings(ctx context.Context, caller models.Caller, term string) ([]string, error) {
	p, err := s.compile(caller, Query{})
	if err != nil {
		return nil, err
	}
	words := "SELECT name_key FROM users u WHERE " + p.scope
	if caller.SeesContactDetails() {
		words = "SELECT name_key || ' ' || email_key FROM users u WHERE " + p.scope
	}
	samples := []string{words + " ORDER BY u.created_at DESC, u.id DESC LIMIT " + p.bind(recentSample)}
	// One slip leaves the start or the end of the word as it should be.
	letters := []rune(term)
	if half := (len(letters) - 1) / 2; half >= 2 {
		for _, piece := range [][]rune{letters[:max(half, 3)], letters[len(letters)-max(half, 3):]} {
			samples = append(samples, words+" AND "+p.matchWord(string(piece))+" LIMIT "+p.bind(similarSample))
		}
	}
	uses := map[string]int{}
	err = s.search(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		texts, err := pgx.CollectRows(p.query(ctx, conn, "("+strings.Join(samples, ") UNION ALL (")+")"), pgx.RowTo[string])
		for word := range strings.FieldsSeq(strings.Join(texts, " ")) {
			uses[word]++
		}
		return err
	})
	allowed := min(2, 1+len(letters)/6)
	slips := map[string]int{}
	for word := range uses {
		if gap := utf8.RuneCountInString(word) - len(letters); gap < -allowed || gap > allowed || (!caller.SeesContactDetails() && strings.Contains(word, "@")) {
			continue
		}
		if distance := edlib.OSADamerauLevenshteinDistance(term, word); distance > 0 && distance <= allowed {
			slips[word] = distance
		}
	}
	nearest := slices.SortedFunc(maps.Keys(slips), func(a, b string) int {
		return cmp.Or(slips[a]-slips[b], uses[b]-uses[a], strings.Compare(a, b))
	})
	return nearest[:min(len(nearest), 2*maxSuggestions)], err
}
