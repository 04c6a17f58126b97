// Package demo makes up sample data. Nobody in it is real.
package demo

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
	"unicode"

	"github.com/brianvoe/gofakeit/v7"
	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"userdesk/internal/fields"
	"userdesk/models"
)

const day = 24 * time.Hour

// People makes the same person for the same number and date, every time.
type People struct {
	// Until is the latest that anyone signed up or was seen.
	Until time.Time
	// MailSuffix ends each mail domain. The reserved ".example" can reach nobody.
	MailSuffix string
}

// Fixed is the people of the seed command, who are the same on any day.
var Fixed = People{Until: time.Date(2026, 12, 1, 0, 0, 0, 0, time.UTC), MailSuffix: ".example"}

var (
	mailHosts = names("gmail, outlook, yahoo, icloud, proton, gmx, fastmail, web, posteo, hey")
	plans     = names("free, plus, pro, team")
	sources   = names("search, newsletter, friend, podcast, app-store")
	interests = names("politics, business, sport, culture, science, travel, cooking, poetry, sailing")
	offers    = []models.Grant{
		{EntitlementType: "bundle", EntitlementID: "all-access", ProductID: "annual"},
		{EntitlementType: "entitlement", EntitlementID: "crosswords", ProductID: "puzzles"},
		{EntitlementType: "meter", EntitlementID: "free-articles", ProductID: "trial"},
		{EntitlementType: "credits", EntitlementID: "gift-articles", ProductID: "top-up"},
	}
)

// maker draws one person.
type maker struct {
	People
	*rand.Rand
	fake *gofakeit.Faker
}

// Person returns person number n, counted from 0.
func (p People) Person(n int) *models.User {
	source := rand.NewPCG(uint64(n), 0x75736572)
	m := maker{p, rand.New(source), gofakeit.NewFaker(source, false)} //nolint:gosec // Sample data is meant to repeat.
	// Recent sign-ups are commoner, as in a business that grows.
	age := time.Duration((1 - math.Sqrt(m.Float64())) * float64(1500*day))
	u := &models.User{Sub: m.uuid(), CreatedAt: p.Until.Add(-age).Truncate(time.Second)}
	u.FirstEventAt = u.CreatedAt.Add(-time.Duration(m.IntN(600)) * time.Second)
	u.LastSeenAt = u.CreatedAt.Add(time.Duration(m.Float64() * float64(age))).Truncate(time.Second)
	u.Statistics.Sessions = 1 + int64(m.ExpFloat64()*20)
	if m.percent(3) {
		u.DistinctIDs = []string{m.uuid()}
		return u // An anonymous visitor.
	}
	u.ExternalID = fmt.Sprintf("cus_%d", 100_001+n)
	m.addIdentity(u, n)
	m.addAccount(u)
	m.addGrants(u)
	return u
}

func (m maker) addIdentity(u *models.User, n int) {
	home := m.country()
	given, family := m.fake.FirstName(), m.fake.LastName()
	if home.families != nil {
		given, u.Gender = m.common(home.men), "male"
		if m.percent(50) {
			given, u.Gender = m.common(home.women), "female"
		}
		family = m.common(home.families)
	}
	var first, last string
	u.GivenName, first = spellings(given)
	u.FamilyName, last = spellings(family)
	if u.Name = u.GivenName + " " + u.FamilyName; home.familyFirst {
		u.Name = u.FamilyName + u.GivenName
	}
	// The number keeps every address different, however many people there are.
	mailbox := m.common([]string{first + "." + last, first + last, first[:1] + last, last + "_" + first}) + fmt.Sprint(n+1)
	u.Email, u.EmailVerified = mailbox+"@"+m.common(mailHosts)+m.MailSuffix, m.percent(85)
	u.Locale, u.Zoneinfo, u.Address.Country = home.locale, home.zone, home.code
	u.Address.Locality, u.Address.Region, _ = strings.Cut(m.common(home.cities), "/")
	if m.percent(55) {
		u.PhoneNumber, u.PhoneNumberVerified = m.fake.Numerify(home.phone), m.percent(60)
	}
	if m.percent(40) {
		u.Address.StreetAddress, u.Address.PostalCode = m.fake.Numerify(home.street), m.fake.Numerify(home.postal)
		u.Birthdate = time.Date(1945+m.IntN(60), 1, 1+m.IntN(365), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	if m.percent(25) {
		u.PreferredUsername = first + fmt.Sprint(m.IntN(100))
	}
	if m.percent(15) {
		u.Company, u.JobTitle = m.fake.LastName()+m.common(names(" Books, Labs, & Sons, Logistics")), m.fake.JobTitle()
	}
}

func (m maker) addAccount(u *models.User) {
	u.Roles, u.Disabled, u.Statistics.Orders = []string{"reader"}, m.percent(2), int64(m.ExpFloat64()*2)
	u.CustomAttributes = models.JSON(fmt.Sprintf(`{"credits":%d,"member_no":"%06d","newsletter":%t,"plan":%q,"source":%q}`,
		m.IntN(40), m.IntN(200_000), m.percent(45), m.common(plans), m.common(sources)))
	if m.percent(35) {
		first := m.IntN(len(interests) - 1)
		u.Interests, u.Activities = interests[first:first+2], []string{"newsletter"}
	}
	if m.percent(10) {
		u.Groups, u.PasskeyCount, u.DistinctIDs = []string{"beta"}, 1, []string{m.uuid()}
		u.Profiles = models.JSON(fmt.Sprintf(`{"quiz":{"score":%d,"streak":%d}}`, m.IntN(11), m.IntN(30)))
	}
	if m.percent(20) {
		u.Identities = models.JSON(fmt.Sprintf(`[{"login_id":{"key":"email","type":"email","value":%q},"type":"login_id"}]`, u.Email))
		u.MFA.Emails = []string{u.Email}
	}
}

func (m maker) addGrants(u *models.User) {
	for chance := 40; m.percent(chance); chance = 30 {
		grant := offers[m.IntN(len(offers))]
		grant.ID, grant.CreatedAt, grant.StartTime = m.uuid(), u.LastSeenAt, u.LastSeenAt.Truncate(day)
		if m.percent(12) {
			grant.StartTime = m.Until.AddDate(0, 1+m.IntN(48), 0).Truncate(day) // Pending, also years from now.
		}
		if m.percent(85) {
			grant.EndTime = grant.StartTime.AddDate(0, []int{1, 12, 12, 24}[m.IntN(4)], 0)
		}
		u.Grants = append(u.Grants, grant)
	}
}

func (m maker) percent(chance int) bool { return m.IntN(100) < chance }

// common picks from a list, the earlier the likelier.
func (m maker) common(list []string) string {
	draw := m.Float64()
	return list[int(draw*draw*float64(len(list)))]
}

func (m maker) country() *country {
	for {
		if c := &countries[m.IntN(len(countries))]; m.IntN(countries[0].weight) < c.weight {
			return c
		}
	}
}

func (m maker) uuid() string {
	var id uuid.UUID
	binary.BigEndian.PutUint64(id[:8], m.Uint64()&^0xF000|0x4000)
	binary.BigEndian.PutUint64(id[8:], m.Uint64()>>2|1<<63)
	return id.String()
}

var mailLetters = strings.NewReplacer("ł", "l", "ø", "o", "æ", "ae", "ß", "ss", "ı", "i")

// spellings returns a name, and the letters that it has in an email.
func spellings(entry string) (name, inMail string) {
	name, inMail, spelled := strings.Cut(entry, "=")
	if spelled {
		return name, inMail
	}
	return name, strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !unicode.IsLetter(r) {
			return -1
		}
		return r
	}, mailLetters.Replace(norm.NFD.String(strings.ToLower(name))))
}

// AppendRecord appends person number n as a JSON record.
func (p People) AppendRecord(buf []byte, n int) []byte {
	return fields.AppendRecord(buf, p.Person(n), p.Until)
}
