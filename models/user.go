package models

import (
	"cmp"
	"strings"
	"time"
)

// JSON is a user's free-form value as compact text with sorted keys, so that
// equal values are equal strings and numbers keep every digit. Empty means absent.
type JSON string

// User is a person in the directory. Empty text, nil lists and zero times are absent values.
// The fields package names, encodes and changes the record.
type User struct {
	// ID is internal: audit entries and jobs use it because it means nothing once the row is gone.
	ID int64

	Sub               string
	ExternalID        string
	DistinctIDs       []string
	PreferredUsername string

	Email               string
	EmailVerified       bool
	PhoneNumber         string
	PhoneNumberVerified bool
	AlternateEmail      string
	AlternatePhone      string

	Name       string
	GivenName  string
	MiddleName string
	FamilyName string
	Nickname   string
	Profile    string
	Picture    string
	Website    string
	Gender     string
	Birthdate  string
	Zoneinfo   string
	Locale     string
	Address    Address

	Company    string
	CompanyURL string
	JobTitle   string
	Activities []string
	Interests  []string

	Roles          []string
	Groups         []string
	Disabled       bool
	Identities     JSON
	MFA            MFA
	BiometricCount int64
	PasskeyCount   int64

	CustomAttributes JSON
	Profiles         JSON
	Grants           []Grant
	Statistics       Statistics

	CreatedAt    time.Time
	UpdatedAt    time.Time
	FirstEventAt time.Time
	LastSeenAt   time.Time
	DeleteAt     time.Time
	// RestrictedAt is when processing was restricted under Article 18.
	RestrictedAt time.Time
}

// Address is a user's postal address.
type Address struct {
	Formatted     string
	StreetAddress string
	District      string
	Locality      string
	Region        string
	PostalCode    string
	Country       string
}

// MFA is a user's second factors.
type MFA struct {
	Emails       []string
	PhoneNumbers []string
	// TOTPs has each secret and URI redacted; SealedTOTPs is the same list whole, encrypted.
	TOTPs       JSON
	SealedTOTPs []byte
}

// Statistics are a user's totals in the application.
type Statistics struct {
	Orders   int64
	Sessions int64
}

// FullName is the name as given, or else its parts joined.
func (u *User) FullName() string {
	return cmp.Or(u.Name, strings.Join(strings.Fields(u.GivenName+" "+u.MiddleName+" "+u.FamilyName), " "))
}

// PublicID is the id that the application knows: the external id, or else the sub.
func (u *User) PublicID() string { return cmp.Or(u.ExternalID, u.Sub) }

// DisplayName is the best label that the record offers.
func (u *User) DisplayName() string {
	return cmp.Or(strings.TrimSpace(u.FullName()), u.Nickname, u.PreferredUsername, u.Email, u.ExternalID, "Anonymous user")
}

// Restricted reports whether the user is kept out of bulk exports, API listings and updates.
func (u *User) Restricted() bool { return !u.RestrictedAt.IsZero() }

// EmailKey is the form in which two emails are compared.
func EmailKey(email string) string { return strings.ToLower(strings.TrimSpace(email)) }
