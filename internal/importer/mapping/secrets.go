package mapping

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"userdesk/internal/fields"
	"userdesk/models"
)

var (
	wordPattern = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\d+`)
	// secretWords make a secret of any header that has one as a word.
	secretWords = strings.Fields(`password passwords passwd pwd pw passphrase passcode salt token secret secrets totp otp
		credential credentials jwt passwort kennwort contraseña contrasena senha wachtwoord`)
	// secretRuns are looked for in the folded header, for those that are several words or written as one.
	secretRuns = strings.Fields(`password passhash pwhash pwdhash userpass passwort motdepasse palavrapasse backupcode recoverycode
		apikey privatekey secretkey accesstoken refreshtoken authtoken idtoken securityanswer securitystamp activationkey resetkey resetcode`)
	// secretEndings end a folded header, in the singular or the plural. Elsewhere in it they are harmless: "Session keynote".
	secretEndings = strings.Fields(`2fakey mfakey twofactorkey authenticatorkey recoverykey backupkey authkey authenticationkey sessionkey
		accesskey signingkey encryptionkey 2facode mfacode twofactorcode 2faseed mfaseed recoveryphrase seedphrase cryptedpass hashedpass`)
	// aboutWords, first or last in a header, make it a fact about a secret and not the secret: password_changed_at, has_password.
	aboutFirstWords = strings.Fields("has is needs must require requires uses last")
	aboutLastWords  = strings.Fields(`at on date time count enabled required changed updated expires expiry expired set
		balance used verified status type strength santa`)
)

// isSecret reports whether a header names a password, a hash, a token or the like.
func isSecret(name string) bool {
	if keepsSecrets(ownPointer(name)) {
		return false
	}
	words := wordPattern.FindAllString(name, -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	folded := fold(name)
	if folded == "hash" || folded == "pass" || folded == "pin" || folded == "tokens" {
		return true
	}
	if len(words) > 1 && (slices.Contains(aboutFirstWords, words[0]) || slices.Contains(aboutLastWords, words[len(words)-1])) {
		return false
	}
	return slices.ContainsFunc(secretEndings, func(end string) bool { return strings.HasSuffix(folded, end) || strings.HasSuffix(folded, end+"s") }) ||
		slices.ContainsFunc(words, func(word string) bool { return slices.Contains(secretWords, word) }) ||
		slices.ContainsFunc(secretRuns, func(run string) bool { return strings.Contains(strings.ReplaceAll(folded, "passwordless", ""), run) })
}

// identitiesPointer has the same name in other systems, which keep access tokens there.
const identitiesPointer = "/identities"

// keepsSecrets reports whether the pointer is a free-form part of our own record, which must import with nothing lost.
func keepsSecrets(pointer string) bool {
	f := fields.Find(pointer)
	return pointer == "/mfa" || (f != nil && (f.Type == fields.TypeJSON || f.Type == fields.TypeGrants))
}

var hashPrefixes = []string{
	"$2a$", "$2b$", "$2y$", "$argon2", "$scrypt$", "$pbkdf2", "$P$", "$H$", "$S$", "$1$", "$5$", "$6$", "$wp$",
	"pbkdf2_sha", "pbkdf2:sha", "bcrypt_sha256$", "argon2$", "{SSHA", "{bcrypt}", "otpauth://",
}

func isPasswordHash(text string) bool {
	return len(text) >= 30 && strings.IndexByte("$pba{o", text[0]) >= 0 &&
		slices.ContainsFunc(hashPrefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// mayHoldSecret spares most JSON values the walk through their keys.
func mayHoldSecret(value string) bool {
	lower := strings.ToLower(value)
	return slices.ContainsFunc(secretHints, func(hint string) bool { return strings.Contains(lower, hint) })
}

var secretHints = strings.Fields("pass pw salt token secret otp credential jwt wort contrase senha woord code key securit hash pin seed phrase $")

// withoutSecrets scrubs a cell that is an object or a list, or a JSON string that holds one.
func (c Cell) withoutSecrets() Cell {
	text := c.Plain()
	if !startsStructured(text) {
		return c
	}
	found := false
	scrubbed := string(scrub(models.JSON(text), func(string) { found = true }))
	switch {
	case found && c.structured():
		c.Text = scrubbed
	case found:
		c.Text = string(fields.AppendQuoted(nil, scrubbed))
	}
	return c
}

// scrub returns a JSON value without the members that are secrets, at any depth, and tells their names to dropped.
// What is not valid JSON comes back as it is.
func scrub(value models.JSON, dropped func(name string)) models.JSON {
	if !mayHoldSecret(string(value)) || len(value) > fields.MaxRecordBytes || !gjson.Valid(string(value)) {
		return value
	}
	return models.JSON(appendScrubbed(nil, value, 0, dropped))
}

func appendScrubbed(buf []byte, value models.JSON, depth int, dropped func(string)) []byte {
	if depth > fields.MaxDepth || !startsStructured(string(value)) {
		return append(buf, value...)
	}
	buf = append(buf, value[0])
	empty := len(buf)
	separate := func() {
		if len(buf) > empty {
			buf = append(buf, ',')
		}
	}
	for element := range fields.Elements(value) {
		separate()
		buf = appendScrubbed(buf, element, depth+1, dropped)
	}
	for name, member := range fields.Members(value) {
		if (mayHoldSecret(name) && isSecret(name)) || isPasswordHash(string(member[1:])) {
			dropped(name)
			continue
		}
		separate()
		buf = appendScrubbed(append(fields.AppendQuoted(buf, name), ':'), member, depth+1, dropped)
	}
	if value[0] == '[' {
		return append(buf, ']')
	}
	return append(buf, '}')
}
