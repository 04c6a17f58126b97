package mapping_test

import (
	"strings"
	"testing"

	"userdesk/internal/importer/mapping"
	"userdesk/internal/testenv"
)

const (
	sub  = "3f0e8a52-7c1d-4b6e-9a40-5d2c8e1f7b93"
	hash = "$2a$10$madeUpMadeUpMadeUpMadeUpMadeUpMadeUpMadeUpMadeUpMadeUp"
)

// Made-up people, in the shape of each system's export.
var exports = []struct {
	source, content string
	dropped         []string
	users           []string
}{
	{
		source: mapping.OwnSource,
		content: "sub,phone_number,name,roles,mfa.totps,address.locality,custom_attributes.no,custom_attributes.prefs,custom_attributes.api_token,updated_at\n" +
			sub + `,+447700900001,'=Zoe ,"[""a,b""]","[{""secret"":""ABCD""}]",Oslo,73928e05,"{""a"":1.50}",kept,2020-01-01T00:00:00Z`,
		users: []string{"sub=" + sub + ` phone_number=+447700900001 name==Zoe  address.locality=Oslo roles=["a,b"] mfa.totps=[{"secret":"ABCD"}]` +
			` custom_attributes={"api_token":"kept","no":"73928e05","prefs":{"a":1.50}}`},
	},
	{
		source: "Croct",
		content: `{"items":[{"userId":"` + sub + `","externalUserId":"z-1","firstName":"Zoe","lastName":null,"birthDate":86400000,"gender":"FEMALE",
			"phone":"0001","address":{"street":"Rua 1","city":"Natal","postalCode":"01-2","region":null},"avatar":"https://example.com/z","interests":["tea"],
			"customAttributes":{"plan":"Pro"},"lastModifiedTime":1440979201000,"statistics":{"orders":2,"sessions":1}},
			{"userId":"` + sub + `","externalUserId":null,"gender":"UNKNOWN","birthDate":-86400000}],"nextCursor":"x"}`,
		users: []string{
			"sub=" + sub + ` external_id=z-1 phone_number=0001 given_name=Zoe picture=https://example.com/z gender=female birthdate=1970-01-02` +
				` address.street_address=Rua 1 address.locality=Natal address.postal_code=01-2 interests=["tea"] custom_attributes={"plan":"Pro"} statistics.orders=2 statistics.sessions=1`,
			"sub=" + sub + " birthdate=1969-12-31",
		},
	},
	{
		source: "Zephr",
		content: `{"results":[{"seq-no":1,"user":{"identifiers":{"email_address":"zoe@example.com"},"attributes":{"first_name":"Zoe","surname":"Berg","city":"Oslo"},
			"extended_profiles":{"quiz":{"score":8}},"registered":"2022-01-01T00:00:00Z"},"grants":{"results":[{"grantId":"g-1","user_id":"` + sub + `",
			"expiry_state":"active","entitlement_type":"bundle","entitlement_id":"all","startTime":"2022-06-01 00:00:00","endTime":null,"createdAt":"2022-05-31 23:59:59"}]}}],"meta":{"count":1}}`,
		users: []string{"sub=" + sub + ` email=zoe@example.com given_name=Zoe family_name=Berg custom_attributes={"city":"Oslo"} profiles={"quiz":{"score":8}}` +
			` grants=[{"id":"g-1","entitlement_type":"bundle","entitlement_id":"all","start_time":"2022-06-01T00:00:00Z","created_at":"2022-05-31T23:59:59Z","expiry_state":"active"}]` +
			" created_at=2022-01-01T00:00:00Z"},
	},
	{
		source: "MoEngage",
		content: `{"status":"success","data":{"users_not_found":[{"identifier":"x"}],"users":[
			{"user_attributes":{"id":"62e79fb1","customer_id":"z-1","u_fn":"Zoe","u_em":"zoe@example.com","score":12345,"cr_t":1705314600}},{"user_attributes":{"id":"` + sub + `"}}]}}`,
		users: []string{`external_id=z-1 distinct_ids=["62e79fb1"] email=zoe@example.com given_name=Zoe custom_attributes={"score":12345} created_at=2024-01-15T10:30:00Z`, "sub=" + sub},
	},
	{
		source: "OpenReplay",
		content: `{"data":{"$user_id":"zoe@example.com","$email":"zoe@example.com","$first_name":"Zoe","$last_name":"","$state":"Viken","$timezone":"Europe/Oslo",
			"distinct_ids":["d-1"],"$sdk_version":"9","properties":{"plan":"pro"},"$created_at":1623440822825,"$last_seen":0}}`,
		users: []string{`external_id=zoe@example.com distinct_ids=["d-1"] email=zoe@example.com given_name=Zoe zoneinfo=Europe/Oslo address.region=Viken` +
			` custom_attributes={"$sdk_version":"9","plan":"pro"} created_at=2021-06-11T19:47:02.825Z`},
	},
	{
		source: "Auth0", dropped: []string{"passwordHash", "app_metadata.api_key", "identities.access_token"},
		content: `{"user_id":"auth0|1","passwordHash":"x","user_metadata":{"plan":"pro"},"app_metadata":{"api_key":"k","tier":2},"identities":[{"access_token":"t","provider":"x"}],"blocked":true}`,
		users:   []string{`external_id=auth0|1 disabled=true identities=[{"provider":"x"}] custom_attributes={"plan":"pro","tier":2}`},
	},
	{
		source:  "Auth0",
		content: "Id,Given Name,Email,Email Verified,Phone Number\n\"'auth0|1\",\"''t Hart\",\"'zoe@example.com\",true,\"'+4470\"\n",
		users:   []string{"external_id=auth0|1 email=zoe@example.com email_verified=true phone_number=+4470 given_name='t Hart"},
	},
	{
		source: "Clerk", dropped: []string{"totp_secret", "password_digest", "password_hasher"},
		content: "id,first_name,username,primary_email_address,verified_email_addresses,totp_secret,password_digest,password_hasher\n" +
			"user_1,Zoe,zoe,zoe@example.com,zoe@example.com|z@example.org,ABCD," + hash + ",bcrypt\nuser_2,,,amir@example.com\n",
		users: []string{
			`external_id=user_1 preferred_username=zoe email=zoe@example.com email_verified=true given_name=Zoe custom_attributes={"verified_email_addresses":["zoe@example.com","z@example.org"]}`,
			"external_id=user_2 email=amir@example.com",
		},
	},
	{
		source: "Firebase", dropped: []string{"passwordHash", "salt"},
		content: `{"users":[{"localId":"f1","emailVerified":true,"passwordHash":"x","salt":"y","displayName":"Zoe","createdAt":"1705314600000","customAttributes":"{\"admin\":true}"}]}`,
		users:   []string{`external_id=f1 email_verified=true name=Zoe custom_attributes={"admin":true} created_at=2024-01-15T10:30:00Z`},
	},
	{
		source: "Firebase", dropped: []string{"passwordHash", "salt"},
		content: "f1,,false,x,y,Zoe," + strings.Repeat(",", 17) + `1705314600000,1705314601000,+4470,true,"{""admin"":true}",` + "\n",
		users:   []string{`external_id=f1 phone_number=+4470 name=Zoe disabled=true custom_attributes={"admin":true} created_at=2024-01-15T10:30:00Z last_seen_at=2024-01-15T10:30:01Z`},
	},
	{
		source: "Supabase", dropped: []string{"encrypted_password", "recovery_token", "email_change_token_new"},
		content: "id,email,phone,encrypted_password,email_confirmed_at,recovery_token,email_change_token_new,raw_user_meta_data,last_sign_in_at,banned_until\n" +
			sub + ",zoe@example.com,null," + hash + `,2024-01-15 10:30:00+00,t,u,"{""plan"": ""pro""}",2024-01-15 10:30:00.000000+00,null`,
		users: []string{"external_id=" + sub + ` email=zoe@example.com email_verified=true custom_attributes={"plan":"pro"} last_seen_at=2024-01-15T10:30:00Z`},
	},
	{
		source: "Keycloak", dropped: []string{"credentials"},
		content: `{"id":"r","realm":"shop","users":[{"id":"k1","username":"zoe","enabled":false,"createdTimestamp":1705314600000,"attributes":{"plan":["pro"],"tags":["a","b"]},
			"realmRoles":["reader"],"groups":["/beta"],"credentials":[{"secretData":"x"}]},{"id":"k2","username":"service-account-web","serviceAccountClientId":"web"}]}`,
		users: []string{
			`external_id=k1 preferred_username=zoe roles=["reader"] groups=["/beta"] disabled=true custom_attributes={"plan":"pro","tags":["a","b"]} created_at=2024-01-15T10:30:00Z`,
			"! This is a Keycloak service account, not a person.",
		},
	},
	{
		source:  "Mailchimp",
		content: "Email Address,First Name,First Name,Birthday,OPTIN_TIME,CC,TAGS\nzoe@example.com,Zoe,Z,04/03,2024-01-15 10:30:00,no,\"\"\"vip\"\",\"\"a, b\"\"\"\n",
		users: []string{`email=zoe@example.com given_name=Zoe address.country=no custom_attributes={"Birthday":"04/03","First Name (2)":"Z","TAGS":["vip","a, b"]}` +
			" created_at=2024-01-15T10:30:00Z"},
	},
	{
		source:  "Shopify",
		content: "Customer ID,Last Name,Email,Default Address Address1,Default Address Zip,Default Address Phone,Phone,Total Orders,Tax Exempt,Total Spent\n'81,'t Hart,,Weg 1,'00501,'0301,'+4930,3,no,9.50\n",
		users: []string{`external_id=81 phone_number=+4930 family_name='t Hart address.street_address=Weg 1 address.postal_code=00501` +
			` custom_attributes={"Default Address Phone":"0301","Tax Exempt":"no","Total Spent":"9.50"} statistics.orders=3`},
	},
	{
		source:  "Stripe",
		content: "id,Email,Created (UTC),Address Postal Code,name (metadata)\ncus_1,zoe@example.com,2024-01-15 10:30,0150,Z\n",
		users:   []string{`external_id=cus_1 email=zoe@example.com address.postal_code=0150 custom_attributes={"name":"Z"} created_at=2024-01-15T10:30:00Z`},
	},
}

func TestEverySourceIsRecognisedWithNoMapping(t *testing.T) {
	t.Parallel()
	for _, export := range exports {
		t.Run(export.source, func(t *testing.T) {
			plan := expectUsers(t, export.content, mapping.Choices{}, export.users...)
			testenv.Equal(t, plan.Source, export.source)
			testenv.Equal(t, plan.Dropped(), append([]string{}, export.dropped...))
		})
	}
}
