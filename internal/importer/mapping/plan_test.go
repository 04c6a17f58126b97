package mapping_test

import (
	"strings"
	"testing"

	"userdesk/internal/importer/dates"
	"userdesk/internal/importer/mapping"
	"userdesk/internal/testenv"
	"userdesk/models"
)

var automatic mapping.Choices

func TestHeadersAndValuesInOtherLanguages(t *testing.T) {
	t.Parallel()
	for _, content := range []string{
		"E-MAIL ADDRESS, First_Name ,Surname,ZIP,D.O.B.,Blocked\nzoe@example.com, Zoe ,Berg,01067,25 Dec 1961,TRUE",
		"E-Mail-Adresse;Vorname;Nachname;PLZ;Geburtsdatum;Gesperrt\nzoe@example.com;Zoe;Berg;01067;25.12.1961;ja",
		"E-Mail;Vorname;Name;PLZ;Geburtsdatum;Gesperrt\nzoe@example.com;Zoe;Berg;01067;25.12.61;WAHR",
		"Courriel;Prénom;Nom;Code postal;Date de naissance;Bloqué\nzoe@example.com;Zoe;Berg;01067;25 décembre 1961;oui",
		"Correo electrónico,Nombre,Apellidos,Código postal,Fecha de nacimiento,Bloqueado\nzoe@example.com,Zoe,Berg,01067,25/12/1961,Sí",
		"Endereço de e-mail,Nome,Sobrenome,CEP,Data de nascimento,Desativado\nZoe <zoe@example.com>,Zoe,Berg,01067,22640,sim",
	} {
		expectUsers(t, content, automatic, "email=zoe@example.com given_name=Zoe family_name=Berg birthdate=1961-12-25 address.postal_code=01067 disabled=true")
	}
	expectUsers(t, "Nome,E-mail\nZoe Berg,zoe@example.com", automatic, "email=zoe@example.com name=Zoe Berg")
}

func TestIDs(t *testing.T) {
	t.Parallel()
	expectUsers(t, "id,external_id,sub\n"+sub+",,\n7,z-1,\n,,auth0|1\nNULL,n/a,"+sub, automatic,
		"external_id="+sub, `external_id=z-1 distinct_ids=["7"]`, "external_id=auth0|1", "sub="+sub)
	expectUsers(t, `{"userId":"`+sub+`"}`+"\n"+`{"userId":12345678901234567890}`, automatic, "external_id="+sub, "external_id=12345678901234567890")
	expectUsers(t, "id,orders\n1001.0,1.200E+03\nv1.0,3.0", automatic, "external_id=1001 statistics.orders=1200", "external_id=v1.0 statistics.orders=3")

	const rounded = "! Column “ID”: “1.23457E+11” is a long number that a spreadsheet has rounded, so its last digits are lost. Export it again, with the column formatted as text."
	expectUsers(t, "ID,no\n1.23457E+11,\n73928e05,1.2E+11", automatic, rounded, `external_id=73928e05 custom_attributes={"no":"1.2E+11"}`)
}

func TestValuesThatDoNotFit(t *testing.T) {
	t.Parallel()
	expectUsers(t, "id,Verified,Orders,Born,Last name\n1,no,\"1,200\",0000-00-00,Null\n2,maybe,,,\n3,,1.5,,\n4,,,1990,\n5,-,NULL,n/a,NULL\n6,,,,a\x00b", automatic,
		"external_id=1 family_name=Null statistics.orders=1200",
		"! Column “Verified”: email_verified must be yes or no (or true or false, 1 or 0), not “maybe”.",
		"! Column “Orders”: statistics.orders must be a whole number, not “1.5”.",
		"! Column “Born”: birthdate “1990” is not a real date. Write it as YYYY-MM-DD.",
		"external_id=5",
		"! Column “Last name”: The text has a NUL character, or bytes that are not in the file's encoding.")
	// A loose alias gives way where no value fits it.
	expectUsers(t, "id,Verified,Sessions\n1,2024-01-15,yoga", automatic, `external_id=1 custom_attributes={"Sessions":"yoga","Verified":"2024-01-15"}`)
}

func TestAnEditedCellWinsOverTheWholeObject(t *testing.T) {
	t.Parallel()
	expectUsers(t, "external_id,custom_attributes,custom_attributes.n,custom_attributes.plan\n"+`1,"{""n"":12,""plan"":""old""}",12,new`, automatic,
		`external_id=1 custom_attributes={"n":12,"plan":"new"}`)
}

func TestSecretsAndTheirNearMisses(t *testing.T) {
	t.Parallel()
	secrets := []string{"Password", "user_pass", "PASSWORDHASH", "pwd", "Mot de passe", "Contraseña", "refreshToken", "API Key", "TOTP secret", "backup_codes", "Salt"}
	plain := []string{"Passport No", "Secretary", "password_changed_at", "has_password", "Token balance", "Basalt", "Hashtag", "passkeys used", "Passwordless", "Pin code"}
	content := "id,data," + strings.Join(append(secrets, plain...), ",") + "\n1," + hash + strings.Repeat(",x", len(secrets)+len(plain))
	plan, rows, err := planOf(t.Context(), content, automatic)
	testenv.OK(t, err)
	testenv.Equal(t, plan.Dropped(), append([]string{"data"}, secrets...))
	for i, column := range plan.Columns {
		if column.Secret && (column.Samples != nil || plan.Redact(rows[0])[i].Text != "") {
			t.Errorf("the secret %s is in the samples or the rejected row", column.Name)
		}
	}
}

func TestOneValueLikeAHashDoesNotCostTheColumn(t *testing.T) {
	t.Parallel()
	plan, _, err := planOf(t.Context(), "id,name,note\n1,"+hash+","+hash+strings.Repeat("\n2,,hello", 4), automatic)
	testenv.OK(t, err)
	testenv.Equal(t, plan.Dropped(), []string{})
}

func TestOverrides(t *testing.T) {
	t.Parallel()
	const content = "Kunde,email,Work mail,Geheim,Password\n7,old@example.com,zoe@example.com,x,y"
	overrides, err := mapping.ParseOverrides([]string{"kunde=/external_id", "Work mail=/email", "Geheim="})
	testenv.OK(t, err)
	expectUsers(t, content, mapping.Choices{Overrides: overrides}, `external_id=7 email=zoe@example.com custom_attributes={"email":"old@example.com"}`)

	for reason, overrides := range map[string]map[string]string{
		"no column “Nope”":      {"Nope": "/email"},
		"is not a field":        {"Kunde": "/emial"},
		"set by Userdesk":       {"Kunde": "/updated_at"},
		"never stored":          {"Password": "/custom_attributes/p"},
		"both mapped to /email": {"email": "/email", "Work mail": "/email"},
		"No column identifies a user. The columns are “Kunde”, “email”": {"email": ""},
	} {
		_, _, err := planOf(t.Context(), content, mapping.Choices{Overrides: overrides})
		if message := testenv.Refused(t, err, models.KindInvalid).Message; !strings.Contains(message, reason) {
			t.Errorf("got %q, want %q", message, reason)
		}
	}
	for _, pair := range []string{"Kunde", "=/email", "Kunde=email", "Kunde=/nope"} {
		_, err := mapping.ParseOverrides([]string{pair})
		_ = testenv.Refused(t, err, models.KindInvalid)
	}
}

func TestDateOrderIsAskedForOnlyWhereItMatters(t *testing.T) {
	t.Parallel()
	const content = "id,dob,renewal\n1,03/04/1990,05/06/2027\n"
	_, _, err := planOf(t.Context(), content, automatic)
	testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, mapping.FieldDateOrder)
	expectUsers(t, content, mapping.Choices{DateOrder: dates.MonthFirst}, `external_id=1 birthdate=1990-03-04 custom_attributes={"renewal":"05/06/2027"}`)
	expectUsers(t, content+"2,25/12/1961", automatic, `external_id=1 birthdate=1990-04-03 custom_attributes={"renewal":"05/06/2027"}`, "external_id=2 birthdate=1961-12-25")
}

// Any row gives a patch that can be stored, or a reason to show.
func FuzzPatch(f *testing.F) {
	for _, export := range exports {
		f.Add(export.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		plan, rows, _ := planOf(t.Context(), content, automatic)
		for _, row := range rows {
			if _, err := plan.Patch(row); models.IsKind(err, models.KindInternal) {
				t.Fatalf("the error is not one to show: %v", err)
			} else if user := describe(plan, plan.Redact(row)); err == nil && user[:min(1, len(user))] != "!" && !models.Storable(user) {
				t.Fatalf("%q cannot be stored", user)
			}
		}
	})
}
