package fields

import (
	"slices"
	"time"

	"userdesk/models"
)

type user = models.User

// The groups that other packages name.
const (
	GroupSignIn     = "Sign-in methods"
	GroupAttributes = "Custom attributes"
	GroupProfiles   = "Extended profiles"
	GroupGrants     = "Grants"
)

// MaxIDLength is the most characters in an external id, a grant's ids or a custom field's name.
const MaxIDLength = 256

// Standard lists the record's fields in the record's order. Fields that share a parent must stand together.
var Standard = numbered(slices.Concat(
	group("Identifiers",
		text("/sub", "User ID", "sub", func(u *user) *string { return &u.Sub }),
		text("/external_id", "External ID", "external_id", func(u *user) *string { return &u.ExternalID }).is(MayBeEmail).upTo(MaxIDLength).
			alias("id, user id, customer id, uid"),
		list("/distinct_ids", "Other IDs", "distinct_ids", func(u *user) *[]string { return &u.DistinctIDs }).is(MayBeEmail).upTo(MaxIDLength),
		text("/preferred_username", "Username", "preferred_username", func(u *user) *string { return &u.PreferredUsername }).is(MayBeEmail).
			alias("login"),
	),
	group("Contact",
		text("/email", "Email", "email", func(u *user) *string { return &u.Email }).is(Contact).upTo(320).
			alias("email address, mail"),
		flag("/email_verified", "Email verified", "email_verified", func(u *user) *bool { return &u.EmailVerified }),
		text("/phone_number", "Phone", "phone_number", func(u *user) *string { return &u.PhoneNumber }).is(Contact).
			alias("mobile, telephone"),
		flag("/phone_number_verified", "Phone verified", "phone_number_verified", func(u *user) *bool { return &u.PhoneNumberVerified }),
		text("/alternate_email", "Alternate email", "alternate_email", func(u *user) *string { return &u.AlternateEmail }).is(Contact),
		text("/alternate_phone", "Alternate phone", "alternate_phone", func(u *user) *string { return &u.AlternatePhone }).is(Contact),
	),
	group("Person",
		text("/name", "Name", "name", func(u *user) *string { return &u.Name }).
			alias("full name, display name"),
		text("/given_name", "Given name", "given_name", func(u *user) *string { return &u.GivenName }).
			alias("first name"),
		text("/middle_name", "Middle name", "middle_name", func(u *user) *string { return &u.MiddleName }),
		text("/family_name", "Family name", "family_name", func(u *user) *string { return &u.FamilyName }).
			alias("last name, surname"),
		text("/nickname", "Nickname", "nickname", func(u *user) *string { return &u.Nickname }),
		text("/profile", "Profile page", "profile", func(u *user) *string { return &u.Profile }),
		text("/picture", "Picture", "picture", func(u *user) *string { return &u.Picture }).
			alias("avatar"),
		text("/website", "Website", "website", func(u *user) *string { return &u.Website }),
		text("/gender", "Gender", "gender", func(u *user) *string { return &u.Gender }),
		date("/birthdate", "Date of birth", "birthdate", func(u *user) *string { return &u.Birthdate }).
			alias("birthday, dob"),
		text("/zoneinfo", "Time zone", "zoneinfo", func(u *user) *string { return &u.Zoneinfo }),
		text("/locale", "Locale", "locale", func(u *user) *string { return &u.Locale }).
			alias("language"),
	),
	group("Address",
		text("/address/formatted", "Full address", "address_formatted", func(u *user) *string { return &u.Address.Formatted }).is(Contact),
		text("/address/street_address", "Street", "street_address", func(u *user) *string { return &u.Address.StreetAddress }).is(Contact),
		text("/address/district", "District", "district", func(u *user) *string { return &u.Address.District }),
		text("/address/locality", "City", "locality", func(u *user) *string { return &u.Address.Locality }),
		text("/address/region", "Region", "region", func(u *user) *string { return &u.Address.Region }).
			alias("state, province"),
		text("/address/postal_code", "Postal code", "postal_code", func(u *user) *string { return &u.Address.PostalCode }).is(Contact).
			alias("zip, postcode"),
		text("/address/country", "Country", "country", func(u *user) *string { return &u.Address.Country }),
	),
	group("Work and interests",
		text("/company", "Company", "company", func(u *user) *string { return &u.Company }),
		text("/company_url", "Company website", "company_url", func(u *user) *string { return &u.CompanyURL }),
		text("/job_title", "Job title", "job_title", func(u *user) *string { return &u.JobTitle }),
		list("/activities", "Activities", "activities", func(u *user) *[]string { return &u.Activities }),
		list("/interests", "Interests", "interests", func(u *user) *[]string { return &u.Interests }),
	),
	group("Account",
		list("/roles", "Roles", "roles", func(u *user) *[]string { return &u.Roles }),
		list("/groups", "Groups", "groups", func(u *user) *[]string { return &u.Groups }),
		flag("/disabled", "Disabled", "disabled", func(u *user) *bool { return &u.Disabled }).
			alias("blocked"),
	),
	group(GroupSignIn,
		freeForm("/identities", "Identities", "identities", func(u *user) *models.JSON { return &u.Identities }).is(Contact),
		list("/mfa/emails", "MFA emails", "mfa_emails", func(u *user) *[]string { return &u.MFA.Emails }).is(Contact),
		list("/mfa/phone_numbers", "MFA phones", "mfa_phone_numbers", func(u *user) *[]string { return &u.MFA.PhoneNumbers }).is(Contact),
		freeForm("/mfa/totps", "Authenticator apps", "mfa_totps", func(u *user) *models.JSON { return &u.MFA.TOTPs }).is(Contact|Secret),
		count("/biometric_count", "Biometric sign-ins", "biometric_count", func(u *user) *int64 { return &u.BiometricCount }),
		count("/passkey_count", "Passkeys", "passkey_count", func(u *user) *int64 { return &u.PasskeyCount }),
	),
	group(GroupAttributes,
		freeForm("/custom_attributes", "All custom attributes", "custom_attributes", func(u *user) *models.JSON { return &u.CustomAttributes }),
	),
	group(GroupProfiles,
		freeForm("/profiles", "All extended profiles", "profiles", func(u *user) *models.JSON { return &u.Profiles }),
	),
	group(GroupGrants,
		&Field{Pointer: "/grants", Label: "Grants", Type: TypeGrants},
	),
	group("Statistics",
		count("/statistics/orders", "Orders", "order_count", func(u *user) *int64 { return &u.Statistics.Orders }).is(Quiet).
			alias("total orders"),
		count("/statistics/sessions", "Sessions", "session_count", func(u *user) *int64 { return &u.Statistics.Sessions }).is(Quiet),
	),
	group("Times",
		instant("/created_at", "Created", "created_at", func(u *user) *time.Time { return &u.CreatedAt }).
			alias("registered"),
		instant("/updated_at", "Updated", "updated_at", func(u *user) *time.Time { return &u.UpdatedAt }).is(ReadOnly),
		instant("/first_event_at", "First seen", "first_event_at", func(u *user) *time.Time { return &u.FirstEventAt }).is(Quiet),
		instant("/last_seen_at", "Last seen", "last_seen_at", func(u *user) *time.Time { return &u.LastSeenAt }).is(Quiet).
			alias("last login"),
		instant("/delete_at", "Erasure scheduled for", "delete_at", func(u *user) *time.Time { return &u.DeleteAt }).is(ReadOnly),
	),
))
