package fields

import (
	"regexp"
	"slices"
	"strings"

	"userdesk/models"
)

const hidden = "•••"

var (
	emailPattern = regexp.MustCompile(`[^\s@"<>,;:/?=&()\[\]]+(?:@|%40)[\pL\pN][^\s@"<>,;:/?=&()\[\]]*`)
	phonePattern = regexp.MustCompile(`\+?\(?\d[\d ().-]{5,}\d`)
	// contactName spots custom fields that hold contact details under a name of the application's own.
	contactName = regexp.MustCompile(`(?i)phone|mobile|address|street|postal|postcode|(^|[^a-z])(tel|zip|fax)($|[^a-z])`)
)

// MayHoldContact reports whether a field's values can be masked, so that viewers must not sort or filter by it.
func (f *Field) MayHoldContact() bool {
	return f.Is(Contact|MayBeEmail) || f.keyed() || (f.Custom() && (contactName.MatchString(f.name) || strings.Contains(strings.ToLower(f.name), "mail")))
}

// Mask hides contact details in text of any kind that is about one user.
type Mask struct {
	// shown is an email that stays readable.
	shown  string
	phones []string
	// address is the user's street address, in each form that the record has.
	address []string
}

// MaskFor returns the mask for a user. An agent needs the main email to tell people apart, so it can be left readable.
func MaskFor(u *models.User, showEmail bool) *Mask {
	m := &Mask{}
	if showEmail {
		m.shown = u.Email
	}
	for _, phone := range append([]string{u.PhoneNumber, u.AlternatePhone}, u.MFA.PhoneNumbers...) {
		// The last digits are the same with and without a country code.
		if digits := Digits(phone); len(digits) >= 7 {
			m.phones = append(m.phones, digits[len(digits)-7:])
		}
	}
	for _, line := range []string{u.Address.Formatted, u.Address.StreetAddress} {
		if len(line) > len(hidden) {
			m.address = append(m.address, line)
		}
	}
	return m
}

// User returns a copy of u with its contact fields masked, and with emails and phone numbers masked wherever else they stand.
func (m *Mask) User(u *models.User) *models.User {
	masked := *u
	for _, f := range Standard {
		hide := m.Text
		if f.Is(Contact) {
			hide = m.whole
		}
		switch {
		case f == Sub:
		case f.Type == TypeText:
			*f.Text(&masked) = hide(*f.Text(u))
		case f.Type == TypeList:
			items := slices.Clone(*f.List(u))
			for i := range items {
				items[i] = hide(items[i])
			}
			*f.List(&masked) = items
		case f.Type == TypeJSON && *f.JSON(u) != "":
			*f.JSON(&masked) = models.JSON(m.appendJSON(nil, *f.JSON(u), f.Is(Contact)))
		}
	}
	masked.MFA.SealedTOTPs = nil
	masked.Grants = slices.Clone(u.Grants)
	for i := range masked.Grants {
		for _, part := range GrantFields {
			if part.text != nil {
				*part.text(&masked.Grants[i]) = m.Text(*part.text(&u.Grants[i]))
			}
		}
	}
	return &masked
}

// Text masks each email, each international phone number and the user's own numbers and street address.
func (m *Mask) Text(text string) string {
	for _, line := range m.address {
		text = strings.ReplaceAll(text, line, hidden)
	}
	if strings.ContainsAny(text, "@%") {
		text = emailPattern.ReplaceAllStringFunc(text, m.whole)
	}
	if !strings.Contains(text, "+") && !m.hasOwnPhone(text) {
		return text
	}
	return phonePattern.ReplaceAllStringFunc(text, func(number string) string {
		if number[0] == '+' || m.hasOwnPhone(number) {
			return m.whole(number)
		}
		return number
	})
}

func (m *Mask) hasOwnPhone(text string) bool {
	digits := Digits(text)
	return slices.ContainsFunc(m.phones, func(own string) bool { return strings.Contains(digits, own) })
}

// whole masks a value that is a contact detail, leaving just enough to check against a ticket.
func (m *Mask) whole(value string) string {
	if value == "" || strings.EqualFold(value, m.shown) {
		return value
	}
	if local, domain, ok := strings.Cut(value, "@"); ok && local != "" && domain != "" {
		return string([]rune(local)[:1]) + hidden + "@" + string([]rune(domain)[:1]) + hidden
	}
	if digits := Digits(value); len(digits) >= 7 && phonePattern.FindString(value) == value {
		return hidden + digits[len(digits)-2:]
	}
	return hidden
}

// appendJSON masks inside free-form JSON. Where contact is set, every text and number is a contact detail.
func (m *Mask) appendJSON(buf []byte, value models.JSON, contact bool) []byte {
	switch value[0] {
	case '{':
		buf = append(buf, '{')
		for name, member := range Members(value) {
			// These say what kind of sign-in method it is, and nothing about the person.
			label := member[0] == '"' && (name == "type" || name == "key" || name == "provider")
			buf = append(AppendQuoted(buf, m.Text(name)), ':')
			buf = append(m.appendJSON(buf, member, !label && (contact || contactName.MatchString(name))), ',')
		}
		return closeWith(buf, '}')
	case '[':
		buf = append(buf, '[')
		for element := range Elements(value) {
			buf = append(m.appendJSON(buf, element, contact), ',')
		}
		return closeWith(buf, ']')
	case 't', 'f', 'n':
		return append(buf, value...)
	}
	hide := m.Text
	if contact {
		hide = m.whole
	}
	if masked := hide(TextOf(value)); masked != TextOf(value) {
		return AppendQuoted(buf, masked)
	}
	return append(buf, value...)
}

func closeWith(buf []byte, closer byte) []byte {
	if buf[len(buf)-1] == ',' {
		buf = buf[:len(buf)-1]
	}
	return append(buf, closer)
}

// Digits returns only the digits 0 to 9 of text.
func Digits(text string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, text)
}

// LooksMasked reports whether a Mask has hidden part of the text, so that it is of no use as an id.
func LooksMasked(text string) bool { return strings.Contains(text, hidden) }
