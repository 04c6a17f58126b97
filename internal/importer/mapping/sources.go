package mapping

import (
	"slices"
	"strings"

	"userdesk/internal/fields"
)

// OwnSource is the name under which our own exports, and Authgear's, are recognised.
const OwnSource = "Userdesk or Authgear"

// source is another system's export. Only what the catalogue's aliases would miss or misread is listed.
type source struct {
	name string
	// signs are sets of headers, each set separated by spaces. A file with all the headers of any set is from this source.
	signs []string
	// rules are by header, in any spelling.
	rules map[string]rule
	// flat is the prefix of the keys that hold standard and custom attributes side by side. With it, only rules name standard ones.
	flat string
	// clean takes off what the source puts on every text cell.
	clean func(string) string
}

// rule sends a column to a pointer, or nowhere if that is empty, after converting its cells.
type rule struct {
	pointer string
	convert func(Cell) (Cell, error)
	// custom keeps the column as a custom attribute under its own name.
	custom bool
}

func to(pointer string) rule { return rule{pointer: pointer} }

var (
	ignored    = rule{}
	keptAsIs   = rule{custom: true}
	attributes = to(fields.Attributes.Pointer)
)

const (
	clerkVerifiedEmails    = "verified_email_addresses"
	clerkVerifiedPhones    = "verified_phone_numbers"
	keycloakServiceAccount = "serviceAccountClientId"
)

var sources = []*source{
	{name: "Croct", signs: []string{"userId externalUserId", "userId lastModifiedTime"}, rules: map[string]rule{
		"userId": to("/sub"), "externalUserId": to("/external_id"), "lastModifiedTime": ignored,
		"birthDate": {pointer: "/birthdate", convert: fromMilliseconds}, "gender": {pointer: "/gender", convert: croctGender},
	}},
	{name: "Zephr", signs: []string{"user.identifiers.email_address", "seq-no user.user_id"}, flat: "user.attributes.", rules: map[string]rule{
		"seq-no": ignored, "user.user_id": to("/sub"), "user.identifiers.email_address": to("/email"), "user.registered": to("/created_at"),
		"user.extended_profiles": to("/profiles"), "grants.results": {pointer: "/grants", convert: zephrGrants},
		"user.attributes.first_name": to("/given_name"), "user.attributes.surname": to("/family_name"), "user.attributes.name": to("/name"),
		"user.attributes.phone_number": to("/phone_number"), "user.attributes.birthdate": to("/birthdate"), "user.attributes.gender": to("/gender"),
	}},
	{
		name: "MoEngage", signs: []string{"user_attributes.id", "user_attributes.customer_id", "user_attributes.uid"}, flat: "user_attributes.",
		rules: under("user_attributes.", map[string]string{
			"id": "/sub", "customer_id uid": "/external_id", "email u_em": "/email", "mobile u_mb": "/phone_number", "name u_n": "/name",
			"first_name u_fn": "/given_name", "last_name u_ln": "/family_name", "birthday u_bd": "/birthdate", "gender u_gd": "/gender",
			"city": "/address/locality", "country": "/address/country", "created_time cr_t": "/created_at", "last_seen u_l_a": "/last_seen_at",
		}),
	},
	{name: "OpenReplay", signs: []string{"$user_id"}, rules: map[string]rule{"properties": attributes}},
	{name: "Clerk", signs: []string{"id primary_email_address", "id password_hasher"}, rules: map[string]rule{
		"public_metadata": attributes, "private_metadata": attributes, "unsafe_metadata": attributes,
		clerkVerifiedEmails: pipeList, "unverified_email_addresses": pipeList, clerkVerifiedPhones: pipeList, "unverified_phone_numbers": pipeList,
	}},
	{name: "Firebase", signs: []string{"localId"}, rules: map[string]rule{
		"localId": to("/external_id"), "providerUserInfo": to("/identities"),
	}},
	{name: "Supabase", signs: []string{"id raw_user_meta_data", "id email_confirmed_at"}, clean: withoutNull, rules: map[string]rule{
		"email_confirmed_at": {pointer: "/email_verified", convert: isSet}, "phone_confirmed_at": {pointer: "/phone_number_verified", convert: isSet},
		"raw_user_meta_data": attributes, "raw_app_meta_data": attributes, "role": keptAsIs,
	}},
	{name: "Keycloak", signs: []string{"username createdTimestamp", "username realmRoles", "username enabled emailVerified", keycloakServiceAccount}, rules: map[string]rule{
		"realmRoles": to("/roles"), "attributes": {pointer: fields.Attributes.Pointer, convert: singleValues},
	}},
	{name: "Mailchimp", signs: []string{"EmailAddress OPTIN_TIME", "EmailAddress MEMBER_RATING", "EmailAddress LEID"}, rules: map[string]rule{
		"OPTIN_TIME": to("/created_at"), "CC": to("/address/country"), "TAGS": {custom: true, convert: quotedList},
		// Mailchimp's birthday has no year.
		"Birthday": keptAsIs,
	}},
	{name: "Shopify", signs: []string{"AcceptsEmailMarketing", "DefaultAddressCity", "TotalSpent TotalOrders"}, clean: withoutNumberMark, rules: map[string]rule{
		"Default Address Company": to("/company"),
	}},
	{name: "Stripe", signs: []string{"id Created(UTC)"}},
	{
		name: "Auth0", clean: withoutTextMark,
		signs: []string{"user_id user_metadata", "user_id app_metadata", "user_id logins_count", "user_id email_verified", "user_id blocked", "Id GivenName EmailVerified", "Id Connection EmailVerified"},
		rules: map[string]rule{"user_metadata": attributes, "app_metadata": attributes},
	},
}

var pipeList = rule{custom: true, convert: splitAtPipes}

// under makes rules for the keys of one nested object. Several names for one pointer are separated by spaces.
func under(prefix string, pointers map[string]string) map[string]rule {
	rules := map[string]rule{}
	for names, pointer := range pointers {
		for name := range strings.FieldsSeq(names) {
			rules[prefix+name] = to(pointer)
		}
	}
	return rules
}

// sourceIdentifiers has the pointers of the headers that only a source's rules know as identifiers.
var sourceIdentifiers = func() map[string]string {
	pointers := map[string]string{}
	for _, s := range sources {
		for name, r := range s.rules {
			if isIdentifier(r.pointer) {
				pointers[fold(name)] = r.pointer
			}
		}
	}
	return pointers
}()

// rule finds the rule for a header. Keys that stand beside custom attributes must match exactly.
func (s *source) rule(name string) (rule, bool) {
	if r, ok := s.rules[name]; ok || s.flat != "" {
		return r, ok
	}
	folded := fold(name)
	for known, r := range s.rules {
		if fold(known) == folded {
			return r, true
		}
	}
	return rule{}, false
}

// recognise returns the source that the columns come from, or one with no name and no rules.
func recognise(profiles []Profile) *source {
	present, own, exact := map[string]bool{}, 0, true
	for _, p := range profiles {
		present[fold(p.Name)], present[p.Name] = true, true
		if pointer := ownPointer(p.Name); pointer == "" && !isReportColumn(p.Name) {
			exact = false
		} else if p.Name == "sub" || p.Name == "custom_attributes" || strings.Count(pointer, "/") > 1 {
			own++
		}
	}
	if exact && own > 0 {
		return &source{name: OwnSource}
	}
	lacks := func(name string) bool { return !present[name] && (name[0] == '$' || !present[fold(name)]) }
	for _, s := range sources {
		if slices.ContainsFunc(s.signs, func(sign string) bool { return !slices.ContainsFunc(strings.Fields(sign), lacks) }) {
			return s
		}
	}
	if slices.ContainsFunc(profiles, hasAuth0IDs) {
		return sources[len(sources)-1]
	}
	return &source{}
}

func hasAuth0IDs(p Profile) bool { return p.Kinds&kindAuth0ID != 0 && Identifies(p.Name) }

func isReportColumn(name string) bool {
	return name == LineColumn || name == ReasonColumn || name == TextColumn
}

// FirebaseHeader returns the names for Firebase's CSV, which has no header, if the row has its shape.
func FirebaseHeader(row []Cell) []string {
	isFlag := func(c Cell) bool { return slices.Contains([]string{"true", "false", ""}, strings.ToLower(c.Text)) }
	if len(row) < 26 || len(row) > 29 || row[0].Text == "" || !isFlag(row[2]) || Recognises(row[1].Text) ||
		len(row[23].Text) < 12 || strings.Trim(row[23].Text, "0123456789") != "" {
		return nil
	}
	names := []string{"localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl"}
	for _, provider := range []string{"google", "facebook", "twitter", "github"} {
		names = append(names, provider+"Id", provider+"Email", provider+"DisplayName", provider+"PhotoUrl")
	}
	return append(names, "createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes")
}
