package directory

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	// maxSearchedBytes bounds what one value adds to the index. It is above the longest id or email.
	maxSearchedBytes = 1300
	maxNameKey       = 100
	// uuidMark starts each UUID in search text. Without it, the index would offer
	// one user in sixteen as having a word that starts with any given hex digit.
	uuidMark = "MA"
)

// Searched lists the fields that the search box looks in. It must agree with searchText.
var Searched = []string{
	"/name", "/email", "/external_id", "/phone_number", "/preferred_username", "/given_name", "/middle_name", "/family_name",
	"/nickname", "/alternate_email", "/alternate_phone", "/distinct_ids", "/sub",
}

// searchText is the one column that search looks in: the user's UUIDs, a line break, then each folded word
// after a space. The UUIDs stand apart so that "ada" finds Ada, and not everyone whose sub spells it.
func searchText(u *models.User) string {
	var uuids, words []string
	add := func(value string) {
		for word := range strings.FieldsSeq(fold(shorten(value, maxSearchedBytes))) {
			if slices.Contains(words, word) {
				continue
			}
			words = append(words, word)
			if !isASCII(word) {
				words = append(words, spellInASCII(word))
			}
		}
	}
	for _, id := range append([]string{u.Sub, u.ExternalID}, u.DistinctIDs...) {
		if uuid, ok := fields.ParseSub(id); ok {
			uuids = append(uuids, uuidMark+strings.ReplaceAll(uuid, "-", ""))
		} else {
			add(id)
		}
	}
	for _, value := range []string{
		u.Name, u.GivenName, u.MiddleName, u.FamilyName, u.Nickname, u.PreferredUsername,
		u.Email, u.AlternateEmail, phoneDigits(u.PhoneNumber), phoneDigits(u.AlternatePhone),
	} {
		add(value)
	}
	// Chinese, Japanese and Korean names are typed with no space, whichever way they were stored.
	if parts := strings.Fields(u.FullName()); len(parts) == 2 && strings.ContainsFunc(parts[0], isSyllabic) {
		add(parts[0] + parts[1])
		add(parts[1] + parts[0])
	} else if strings.ContainsFunc(u.FamilyName, isSyllabic) {
		add(u.FamilyName + u.GivenName)
	}
	return strings.Join(uuids, " ") + "\n " + strings.Join(words, " ")
}

// spellInASCII gives a word a stand-in of capital letters, which no folded search can match by chance.
// It lets the trigram index serve any script under any database locale, and Chinese names of one or two characters.
func spellInASCII(word string) string {
	var spelled []byte
	for _, r := range word {
		switch {
		case r < utf8.RuneSelf:
			spelled = append(spelled, strings.ToUpper(string(r))...)
		case isSyllabic(r):
			spelled = utf8.AppendRune(spelled, 'A'+r/676%26)
			fallthrough
		default:
			spelled = utf8.AppendRune(utf8.AppendRune(spelled, 'A'+r%26), 'A'+(r/26+r*7)%26)
		}
	}
	return string(spelled)
}

// phoneDigits drops a number's punctuation, and the "(0)" that is not dialled after a country code.
func phoneDigits(phone string) string {
	return fields.Digits(strings.Replace(fold(phone), "(0)", "", 1))
}

// nameKey orders users by the name that lists show.
func nameKey(u *models.User) string {
	return strings.TrimSpace(fold(shorten(cmp.Or(u.FullName(), u.Nickname, u.PreferredUsername), maxNameKey)))
}

// shorten cuts text to at most limit bytes, between characters.
func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "")
}
