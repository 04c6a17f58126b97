package directory

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"userdesk/internal/fields"
	"userdesk/models"
)

var (
	phonePiece = regexp.MustCompile(`^[\d+()./-]+$`)
	// Shorter runs of hex digits turn up in too many UUIDs by chance to mean anything.
	uuidPiece    = regexp.MustCompile(`^-?(?:[\da-f]-?){6,32}$`)
	likeEscaper  = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)
	notWordChars = func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }
)

// searchTerms splits what was typed into folded terms that must all match. The pieces of a phone number stay one term.
func searchTerms(text string) []string {
	var terms []string
	inPhone := false
	for word := range strings.FieldsSeq(fold(text)) {
		// What is pasted from a mail header or a sentence brings punctuation along.
		if bare := strings.Trim(word, `,;:<>"“”`); bare != "" {
			word = bare
		}
		continues := inPhone
		if inPhone = phonePiece.MatchString(word); inPhone && continues {
			terms[len(terms)-1] += " " + word
		} else {
			terms = append(terms, word)
		}
	}
	return terms
}

// startsWord reports whether a term is so short that it matches only at the start of a word, which the index can serve.
func startsWord(term string) bool {
	return utf8.RuneCountInString(term) < 3 && !strings.ContainsFunc(term, isSyllabic) && !strings.ContainsFunc(term, notWordChars)
}

// dialled returns the digits to look for if the term is a phone number, less a national or international leading zero.
func dialled(term string) string {
	if !phonePiece.MatchString(strings.ReplaceAll(term, " ", "")) {
		return ""
	}
	digits := phoneDigits(term)
	if trimmed := strings.TrimPrefix(strings.TrimPrefix(digits, "0"), "0"); len(trimmed) >= 7 {
		return trimmed
	}
	return digits
}

// nationalForms returns how a whole international number may have been stored without its country code.
func nationalForms(term string) []string {
	digits := dialled(term)
	if !strings.HasPrefix(term, "+") || len(digits) < 11 {
		return nil
	}
	if digits[0] == '1' {
		return []string{digits[1:]} // North America has no leading zero.
	}
	return []string{"0" + digits[2:], "0" + digits[3:]}
}

// matchText returns the condition that users have every term, or "" for no text.
func (p *plan) matchText(text string) string {
	var conditions []string
	for _, term := range searchTerms(text) {
		forms := []string{p.matchWord(term)}
		if digits := dialled(term); digits != "" && digits != term {
			forms = append(forms, p.matchWord(digits))
		}
		for _, national := range nationalForms(term) {
			forms = append(forms, "u.search_text LIKE "+p.bind("%\n% "+national+"%"))
		}
		// Digits alone are taken for part of a UUID only at the length of its first or last group.
		onlyDigits := allDigits(term) && len(term) != 8 && len(term) != 12
		if uuidPiece.MatchString(term) && !onlyDigits {
			digits := strings.ReplaceAll(term, "-", "")
			forms = append(forms, p.matchByPieces("%"+digits+"%\n%", digits))
		}
		conditions = append(conditions, anyOf(forms...))
	}
	if conditions == nil && text != "" {
		return "false" // Nothing was typed but apostrophes, which search ignores.
	}
	return strings.Join(conditions, " AND ")
}

func (p *plan) matchWord(term string) string {
	before := "%\n%"
	if startsWord(term) {
		// To the index a word also starts after a dot or a hyphen.
		before, p.looselyIndexed = before+" ", true
	}
	pattern := before + likeEscaper.Replace(term) + "%"
	if !isASCII(term) {
		return "u.search_text LIKE " + p.bind(pattern) + " AND u.search_text LIKE " + p.bind(before+likeEscaper.Replace(spellInASCII(term))+"%")
	}
	return p.matchByPieces(pattern, term)
}

// matchByPieces matches a pattern that is built around term. The index reads the whole list of users
// for every three letters that it is asked for, so of a long term it is asked for only the telling pieces.
func (p *plan) matchByPieces(pattern, term string) string {
	whole, pieces := "u.search_text LIKE "+p.bind(pattern), tellingPieces(term)
	if pieces == nil {
		return whole
	}
	for i, piece := range pieces {
		pieces[i] = "u.search_text LIKE " + p.bind("%"+likeEscaper.Replace(piece)+"%")
	}
	return strings.Join(append(pieces, unindexed(whole)), " AND ")
}

// tellingPieces returns enough of a term to pick out few users, or nil if that takes all of it.
func tellingPieces(term string) []string {
	const enough, eachEnd = 8, 6
	switch at := strings.IndexByte(term, '@'); {
	case at >= enough && len(term) > at+3:
		return []string{term[:at+3]} // The rest of a mail domain is mostly everyone's.
	case len(term) > 2*enough && uuidPiece.MatchString(term):
		return []string{term[:eachEnd], term[len(term)-eachEnd:]} // Either end may be a time, or all zeros.
	case len(term) > enough && len(term) <= 2*enough && allDigits(term):
		return []string{term[len(term)-enough:]} // Phone numbers share their start.
	default:
		return nil
	}
}

// matchExactly returns the condition that text is one of a user's ids, or their email.
func (p *plan) matchExactly(text string) string {
	id := p.bind(text)
	forms := []string{
		"u.external_id <> '' AND u.external_id = " + id,
		"u.distinct_ids IS NOT NULL AND u.distinct_ids @> ARRAY[" + id + "::text]",
		"u.email_key = " + p.bind(models.EmailKey(text)),
	}
	if sub, ok := fields.ParseSub(text); ok {
		forms = append(forms, "u.sub = "+p.bind(sub)+"::text::uuid")
	}
	return anyOf(forms...)
}

// matchSubstring returns the condition that text stands, as one piece, in the public id, the email or the name.
func (p *plan) matchSubstring(text string) string {
	exact := anyOf(
		p.like(publicIDSQL, "%", text, "%"),
		p.like("u.email", "%", text, "%"),
		p.like(fullNameSQL, "%", text, "%"),
	)
	// The index narrows it down first, by the words that it is sure to hold.
	conditions := []string{exact}
	for word := range strings.FieldsSeq(fold(text)) {
		if utf8.RuneCountInString(word) >= 3 && strings.Trim(word, "0123456789abcdef-") != "" {
			conditions = append(conditions, p.matchWord(word))
		}
	}
	return strings.Join(conditions, " AND ")
}
