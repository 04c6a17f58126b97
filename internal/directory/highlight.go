package directory

import (
	"slices"
	"strings"
	"unicode"
)

// Span is a piece of text that a search either matched or did not.
type Span struct {
	Text    string
	Matched bool
}

// Highlight splits text into the pieces that a search matches and those between them.
func Highlight(text, search string) []Span {
	terms := searchTerms(search)
	if !mayMatch(text, terms) {
		return []Span{{Text: text}}
	}
	characters := []rune(text)
	matched := make([]bool, len(characters))
	words := project(characters, fold)
	for _, term := range terms {
		words.mark(matched, term, startsWord(term))
		if number := dialled(term); len(number) >= 3 && phonePiece.MatchString(strings.ReplaceAll(text, " ", "")) {
			project(characters, phoneDigits).mark(matched, number, false)
		}
	}
	var spans []Span
	start := 0
	for i := 1; i <= len(characters); i++ {
		if i < len(characters) && unicode.IsMark(characters[i]) {
			matched[i] = matched[i-1] // An accent stays with its letter.
		}
		if i == len(characters) || matched[i] != matched[start] {
			spans, start = append(spans, Span{string(characters[start:i]), matched[start]}), i
		}
	}
	return spans
}

// mayMatch spares most text the work that is done for each character.
func mayMatch(text string, terms []string) bool {
	if len(terms) == 0 {
		return false
	}
	folded := fold(text)
	return slices.ContainsFunc(terms, func(term string) bool { return strings.Contains(folded, term) || dialled(term) != "" })
}

// projection is text as search sees it, with the character that each byte came from.
type projection struct {
	text   string
	source []int
}

func project(characters []rune, change func(string) string) projection {
	var text strings.Builder
	source := make([]int, 0, len(characters))
	for i, character := range characters {
		text.WriteString(change(string(character)))
		for len(source) < text.Len() {
			source = append(source, i)
		}
	}
	return projection{text.String(), source}
}

func (p projection) mark(matched []bool, term string, atWordStart bool) {
	for start := range len(p.text) {
		if !strings.HasPrefix(p.text[start:], term) || (atWordStart && start > 0 && p.text[start-1] != ' ') {
			continue
		}
		for i := p.source[start]; i <= p.source[start+len(term)-1]; i++ {
			matched[i] = true
		}
	}
}
