package directory

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	// longestPhrase is the most words of a value that are looked for.
	longestPhrase = 16
	// shortestPhrase, in bytes, keeps an id such as "12" from being seen in every text.
	shortestPhrase = 4
	// shortestAttribute keeps everyday values such as "free" from counting as someone's own.
	shortestAttribute = 8
	// shortestOwnNumber is the digits that an id needs so as not to be taken for a year, an amount or a date.
	shortestOwnNumber = 9
)

// phrase is something of a person's that may stand in free text.
type phrase struct {
	// unless finds the users who share it; if they are a crowd, it names nobody. It is nil for an identifier or a full name.
	unless *Query
}

// describingFields say who someone is only where few others have the same value.
var describingFields = []*fields.Field{
	fields.Lookup("/company"), fields.Lookup("/address/formatted"), fields.Lookup("/address/street_address"),
	fields.Lookup("/profile"), fields.Lookup("/picture"), fields.Lookup("/website"),
}

// NamedIn reports whether free text has an identifier or the name of one of these people, or a detail that few others share.
// It ignores case, accents and punctuation.
func (t *Trace) NamedIn(text string) (bool, error) {
	return t.namedIn(text, reading{shortIDs: true, details: true})
}

// reading says what counts as naming someone, besides their other identifiers and their full name.
type reading struct {
	// shortIDs are short all-digit ids, which count only as the whole text.
	shortIDs bool
	// details are parts of a name, and values that few others share.
	details bool
}

func (t *Trace) namedIn(text string, counts reading) (bool, error) {
	if text == "" {
		return false, nil
	}
	if t.phrases == nil {
		t.phrases, t.numbers = map[string]*phrase{}, map[string]bool{}
		for _, u := range t.users {
			t.learn(u)
		}
	}
	words := wordsOf(text)
	for start := range words {
		if word := words[start]; t.numbers[word] && (len(word) >= shortestOwnNumber || counts.shortIDs && len(words) == 1) {
			return true, nil
		}
		joined := ""
		for _, word := range words[start:min(start+longestPhrase, len(words))] {
			joined += word
			known := t.phrases[joined]
			if known == nil || known.unless != nil && !counts.details {
				continue
			}
			if known.unless == nil {
				return true, nil
			}
			if rare, err := t.singlesOut(*known.unless, crowd); rare || err != nil {
				return rare, err
			}
		}
	}
	return false, nil
}

// NamedInPointer is NamedIn for the part of a pointer that the workspace chose, such as a custom attribute's name.
func (t *Trace) NamedInPointer(pointer string) (bool, error) {
	if pointer == PublicID || fields.Lookup(pointer) != nil || fields.FindGrantField(pointer) != nil {
		return false, nil
	}
	for _, holder := range []*fields.Field{fields.Attributes, fields.Profiles} {
		pointer = strings.TrimPrefix(pointer, holder.Pointer)
	}
	return t.NamedIn(fields.DottedName(pointer))
}

// quotedEmail finds the strings of a JSON text that are addresses. Each provider keeps them under names of its own.
var quotedEmail = regexp.MustCompile(`"(?:[^"\\\s@]|\\u[0-9a-fA-F]{4})+(?:@|\\u0040)(?:[^"\\\s@]|\\u[0-9a-fA-F]{4})+"`)

// KnownAs returns every id and email in a user's record, those of identities and MFA included. Some may be empty.
func KnownAs(u *models.User) []string {
	known := slices.Concat([]string{u.Sub, u.ExternalID, u.Email, u.AlternateEmail}, u.DistinctIDs, u.MFA.Emails)
	for _, quoted := range quotedEmail.FindAll([]byte(u.Identities), -1) {
		if email := fields.TextOf(models.JSON(quoted)); models.Storable(email) {
			known = append(known, email)
		}
	}
	return known
}

func allDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

func (t *Trace) learn(u *models.User) {
	for _, identifier := range KnownAs(u) {
		if !allDigits(identifier) {
			t.add(identifier, nil)
		} else if len(identifier) >= shortestPhrase {
			t.numbers[identifier] = true
		}
	}
	for _, phone := range slices.Concat([]string{u.PhoneNumber, u.AlternatePhone}, u.MFA.PhoneNumbers) {
		digits := phoneDigits(phone)
		// With or without a country code of up to three digits, or the national zero in its place.
		for skipped := 0; skipped <= 3 && len(digits)-skipped >= 7; skipped++ {
			t.add(digits[skipped:], nil)
			t.add("0"+digits[skipped:], nil)
		}
	}
	for _, name := range []string{u.FullName(), u.GivenName + " " + u.FamilyName, u.FamilyName + " " + u.GivenName} {
		if len(wordsOf(name)) > 1 {
			t.add(name, nil)
		}
	}
	mailbox, _, _ := strings.Cut(u.Email, "@")
	for _, name := range []string{u.Name, u.GivenName, u.MiddleName, u.FamilyName, u.Nickname, u.PreferredUsername, mailbox} {
		name, _, _ = strings.Cut(name, "@")
		for _, part := range append(wordsOf(name), name) {
			if !allDigits(part) || len(part) >= shortestOwnNumber {
				t.add(part, &Query{Text: shorten(part, MaxTextLength)})
			}
		}
	}
	for _, f := range describingFields {
		t.addValue(f.Pointer, *f.Text(u))
	}
	for name, value := range fields.Members(u.CustomAttributes) {
		if text := fields.TextOf(value); value[0] == '"' && len(text) >= shortestAttribute {
			t.addValue(fields.Attributes.Member(name), text)
		}
	}
}

func (t *Trace) addValue(pointer, value string) {
	if value != "" {
		t.add(value, &Query{Filters: []Filter{{Field: pointer, Operator: Is, Values: []string{value}}}})
	}
}

func (t *Trace) add(text string, unless *Query) {
	words := wordsOf(shorten(text, maxSearchedBytes))
	joined := strings.Join(words[:min(len(words), longestPhrase)], "")
	if len(joined) >= shortestPhrase && (unless == nil || t.phrases[joined] == nil) {
		t.phrases[joined] = &phrase{unless: unless}
	}
}

// wordsOf splits text into folded words. In scripts written without spaces, each character is one.
func wordsOf(text string) []string {
	var words []string
	for word := range strings.FieldsFuncSeq(fold(text), notWordChars) {
		for at := strings.IndexFunc(word, isSyllabic); at >= 0; at = strings.IndexFunc(word, isSyllabic) {
			if at == 0 {
				_, at = utf8.DecodeRuneInString(word)
			}
			words, word = append(words, word[:at]), word[at:]
		}
		if word != "" {
			words = append(words, word)
		}
	}
	return words
}
