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
			alias("user id, customer id, id, uid, uuid, member id, contact id, subscriber id, client id, customer number, customer no, "+
				"member number, kundennummer, kunden nr, kunden id, benutzer id, mitgliedsnummer, identifiant, id client, numéro client, "+
				"id cliente, id de cliente, id do cliente, número de cliente, identificador"),
		list("/distinct_ids", "Other IDs", "distinct_ids", func(u *user) *[]string { return &u.DistinctIDs }).is(MayBeEmail).upTo(MaxIDLength).
			alias("distinct id, anonymous id"),
		text("/preferred_username", "Username", "preferred_username", func(u *user) *string { return &u.PreferredUsername }).is(MayBeEmail).
			alias("login, user login, benutzername, nom d'utilisateur, nombre de usuario, usuario, nome de usuário, nome de utilizador"),
	),
	group("Contact",
		text("/email", "Email", "email", func(u *user) *string { return &u.Email }).is(Contact).upTo(320).
			alias("email address, mail, email addr, mail address, email id, email 1, email 1 value, email adresse, mailadresse, emailadres, "+
				"courriel, adresse email, adresse mail, adresse électronique, mél, correo electrónico, correo, dirección de correo, "+
				"dirección de correo electrónico, endereço de email, correio eletrônico"),
		flag("/email_verified", "Email verified", "email_verified", func(u *user) *bool { return &u.EmailVerified }).
			alias("verified, is verified, is email verified, email confirmed, verified email, email bestätigt, email verifiziert, email vérifié, "+
				"correo verificado, email verificado"),
		text("/phone_number", "Phone", "phone_number", func(u *user) *string { return &u.PhoneNumber }).is(Contact).
			alias("mobile, telephone, mobile phone, mobile number, phone no, telephone number, tel, cell, cell phone, phone 1, phone 1 value, "+
				"telefon, telefonnummer, handy, handynummer, mobil, mobilnummer, numéro de téléphone, portable, teléfono, número de teléfono, "+
				"móvil, celular, telefone, telemóvel"),
		flag("/phone_number_verified", "Phone verified", "phone_number_verified", func(u *user) *bool { return &u.PhoneNumberVerified }),
		text("/alternate_email", "Alternate email", "alternate_email", func(u *user) *string { return &u.AlternateEmail }).is(Contact).
			alias("secondary email, alternative email, other email, email 2, email address 2, email 2 value"),
		text("/alternate_phone", "Alternate phone", "alternate_phone", func(u *user) *string { return &u.AlternatePhone }).is(Contact).
			alias("secondary phone, alternative phone, other phone, phone 2, phone 2 value"),
	),
	group("Person",
		text("/name", "Name", "name", func(u *user) *string { return &u.Name }).
			alias("full name, display name, vollständiger name, nom complet, nombre completo, nome completo"),
		text("/given_name", "Given name", "given_name", func(u *user) *string { return &u.GivenName }).
			alias("first name, forename, fname, first, vorname, prénom, nombre, nombres, primeiro nome, nome próprio, nome"),
		text("/middle_name", "Middle name", "middle_name", func(u *user) *string { return &u.MiddleName }).
			alias("zweiter vorname, deuxième prénom, segundo nombre, nome do meio"),
		text("/family_name", "Family name", "family_name", func(u *user) *string { return &u.FamilyName }).
			alias("last name, surname, lname, last, nachname, familienname, nom de famille, nom, apellidos, apellido, sobrenome, apelido, "+
				"último nome"),
		text("/nickname", "Nickname", "nickname", func(u *user) *string { return &u.Nickname }).
			alias("spitzname, surnom, apodo"),
		text("/profile", "Profile page", "profile", func(u *user) *string { return &u.Profile }).
			alias("profile url"),
		text("/picture", "Picture", "picture", func(u *user) *string { return &u.Picture }).
			alias("avatar, avatar url, photo url, photo, picture url, image url, profile image url"),
		text("/website", "Website", "website", func(u *user) *string { return &u.Website }).
			alias("homepage, webseite, site web, sitio web"),
		text("/gender", "Gender", "gender", func(u *user) *string { return &u.Gender }).
			alias("sex, geschlecht, sexe, genre, sexo, género"),
		date("/birthdate", "Date of birth", "birthdate", func(u *user) *string { return &u.Birthdate }).
			alias("birthday, dob, born, geburtsdatum, geburtstag, date de naissance, fecha de nacimiento, data de nascimento, nascimento"),
		text("/zoneinfo", "Time zone", "zoneinfo", func(u *user) *string { return &u.Zoneinfo }).
			alias("tz, zeitzone, fuseau horaire, zona horaria, fuso horário"),
		text("/locale", "Locale", "locale", func(u *user) *string { return &u.Locale }).
			alias("language, lang, sprache, langue, idioma"),
	),
	group("Address",
		text("/address/formatted", "Full address", "address_formatted", func(u *user) *string { return &u.Address.Formatted }).is(Contact),
		text("/address/street_address", "Street", "street_address", func(u *user) *string { return &u.Address.StreetAddress }).is(Contact).
			alias("street address, address 1, address line 1, line 1, straße, straße und hausnummer, adresse, anschrift, rue, dirección, calle, "+
				"endereço, rua, morada"),
		text("/address/district", "District", "district", func(u *user) *string { return &u.Address.District }).
			alias("neighborhood, neighbourhood, stadtteil, quartier, barrio, bairro"),
		text("/address/locality", "City", "locality", func(u *user) *string { return &u.Address.Locality }).
			alias("locality, town, stadt, ort, wohnort, ville, ciudad, localidad, cidade, localidade"),
		text("/address/region", "Region", "region", func(u *user) *string { return &u.Address.Region }).
			alias("state, province, province code, state province, county, bundesland, provincia, estado"),
		text("/address/postal_code", "Postal code", "postal_code", func(u *user) *string { return &u.Address.PostalCode }).is(Contact).
			alias("zip, postcode, zip code, plz, postleitzahl, code postal, código postal, cep"),
		text("/address/country", "Country", "country", func(u *user) *string { return &u.Address.Country }).
			alias("country code, land, pays, país"),
	),
	group("Work and interests",
		text("/company", "Company", "company", func(u *user) *string { return &u.Company }).
			alias("company name, organization, organisation, firma, unternehmen, société, entreprise, empresa"),
		text("/company_url", "Company website", "company_url", func(u *user) *string { return &u.CompanyURL }),
		text("/job_title", "Job title", "job_title", func(u *user) *string { return &u.JobTitle }).
			alias("position, occupation, beruf, fonction, cargo"),
		list("/activities", "Activities", "activities", func(u *user) *[]string { return &u.Activities }),
		list("/interests", "Interests", "interests", func(u *user) *[]string { return &u.Interests }).
			alias("interessen, centres d'intérêt, intereses, interesses"),
	),
	group("Account",
		list("/roles", "Roles", "roles", func(u *user) *[]string { return &u.Roles }).
			alias("role, rollen, rolle"),
		list("/groups", "Groups", "groups", func(u *user) *[]string { return &u.Groups }).
			alias("group, gruppen, groupes, grupos"),
		flag("/disabled", "Disabled", "disabled", func(u *user) *bool { return &u.Disabled }).
			alias("blocked, banned, suspended, is disabled, is blocked, gesperrt, deaktiviert, désactivé, bloqué, bloqueado, desactivado, "+
				"desativado"),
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
			alias("total orders, orders count, order count, number of orders, bestellungen, commandes, pedidos"), //nolint:misspell // It is French.
		count("/statistics/sessions", "Sessions", "session_count", func(u *user) *int64 { return &u.Statistics.Sessions }).is(Quiet).
			alias("total sessions, session count"),
	),
	group("Times",
		instant("/created_at", "Created", "created_at", func(u *user) *time.Time { return &u.CreatedAt }).
			alias("registered, registered at, registration date, user registered, created on, created date, date created, created time, "+
				"created timestamp, creation date, signed up, signed up at, signup date, joined, date joined, member since, erstellt, "+
				"erstellt am, registriert, registriert am, date de création, date d'inscription, créé le, fecha de registro, fecha de creación, "+
				"fecha de alta, data de cadastro, data de criação, criado em"),
		instant("/updated_at", "Updated", "updated_at", func(u *user) *time.Time { return &u.UpdatedAt }).is(ReadOnly).
			alias("last updated, last modified"),
		instant("/first_event_at", "First seen", "first_event_at", func(u *user) *time.Time { return &u.FirstEventAt }).is(Quiet).
			alias("first seen at"),
		instant("/last_seen_at", "Last seen", "last_seen_at", func(u *user) *time.Time { return &u.LastSeenAt }).is(Quiet).
			alias("last login, last login at, last sign in, last sign in at, last signed in at, last active, last active at, letzte anmeldung, "+
				"letzter login, dernière connexion, último acceso, último acesso"),
		instant("/delete_at", "Erasure scheduled for", "delete_at", func(u *user) *time.Time { return &u.DeleteAt }).is(ReadOnly),
	),
))
