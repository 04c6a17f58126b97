package croct

import (
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"userdesk/handlers/wire"
	"userdesk/models"
)

// user has every documented key, with null for what is not set.
type user struct {
	UserID           string         `json:"userId"`
	ExternalUserID   nullable       `json:"externalUserId"`
	FirstName        nullable       `json:"firstName"`
	LastName         nullable       `json:"lastName"`
	BirthDate        *int64         `json:"birthDate"`
	Gender           string         `json:"gender"`
	Email            nullable       `json:"email"`
	AlternateEmail   nullable       `json:"alternateEmail"`
	Phone            nullable       `json:"phone"`
	AlternatePhone   nullable       `json:"alternatePhone"`
	Address          address        `json:"address"`
	Avatar           nullable       `json:"avatar"`
	Company          nullable       `json:"company"`
	CompanyURL       nullable       `json:"companyUrl"`
	JobTitle         nullable       `json:"jobTitle"`
	Activities       []string       `json:"activities"`
	Interests        []string       `json:"interests"`
	CustomAttributes jsontext.Value `json:"customAttributes"`
	LastModifiedTime int64          `json:"lastModifiedTime"`
	Statistics       statistics     `json:"statistics"`
}

type address struct {
	Street     nullable `json:"street"`
	District   nullable `json:"district"`
	City       nullable `json:"city"`
	Region     nullable `json:"region"`
	Country    nullable `json:"country"`
	PostalCode nullable `json:"postalCode"`
}

type statistics struct {
	Orders   int64 `json:"orders"`
	Sessions int64 `json:"sessions"`
}

// nullable is text that is null when empty.
type nullable string

func (n nullable) MarshalJSONTo(encoder *jsontext.Encoder) error {
	if n == "" {
		return encoder.WriteToken(jsontext.Null)
	}
	return encoder.WriteToken(jsontext.String(string(n)))
}

func userOf(u *models.User) user {
	return user{
		UserID: u.Sub, ExternalUserID: nullable(u.ExternalID),
		FirstName: nullable(u.GivenName), LastName: nullable(u.FamilyName), BirthDate: birthDate(u.Birthdate), Gender: gender(u.Gender),
		Email: nullable(u.Email), AlternateEmail: nullable(u.AlternateEmail),
		Phone: nullable(u.PhoneNumber), AlternatePhone: nullable(u.AlternatePhone),
		Address: address{
			Street: nullable(u.Address.StreetAddress), District: nullable(u.Address.District), City: nullable(u.Address.Locality),
			Region: nullable(u.Address.Region), Country: nullable(u.Address.Country), PostalCode: nullable(u.Address.PostalCode),
		},
		Avatar: nullable(u.Picture), Company: nullable(u.Company), CompanyURL: nullable(u.CompanyURL), JobTitle: nullable(u.JobTitle),
		Activities: u.Activities, Interests: u.Interests, CustomAttributes: wire.Object(u.CustomAttributes),
		LastModifiedTime: u.UpdatedAt.UnixMilli(), Statistics: statistics(u.Statistics),
	}
}

func birthDate(date string) *int64 {
	day, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return nil
	}
	return new(day.UnixMilli())
}

func gender(text string) string {
	switch word := strings.ToUpper(strings.TrimSpace(text)); word {
	case "MALE", "FEMALE":
		return word
	case "":
		return "UNKNOWN"
	default:
		return "NEUTRAL"
	}
}
