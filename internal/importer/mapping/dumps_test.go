package mapping_test

import (
	"testing"

	"userdesk/internal/testenv"
)

func TestASpreadsheetErrorIsNoID(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"#VALUE!", "#NAME?", "#REF!", "#N/A", "#DIV/0!", "#WERT!", "Err:502"} {
		expectUsers(t, "id,name\n#7,Ann\n"+text+",Bob", automatic, "external_id=#7 name=Ann",
			"! Column “id”: “"+text+"” is a spreadsheet's error, not an id. Mend the formula, or empty the cell.")
	}
	expectUsers(t, "sub,external_id\n"+sub+",#REF!", automatic, "sub="+sub+" external_id=#REF!")
}

func TestTheEpochUnitIsThatOfTheColumn(t *testing.T) {
	t.Parallel()
	expectUsers(t, "id,dob\n1,5097600000\n2,631152000000\n3,-86400000\n4,19900203", automatic,
		"external_id=1 birthdate=1970-03-01", "external_id=2 birthdate=1990-01-01", "external_id=3 birthdate=1969-12-31", "external_id=4 birthdate=1990-02-03")
	expectUsers(t, "id,dob\n1,631152000\n2,5097600", automatic, "external_id=1 birthdate=1990-01-01", "external_id=2 birthdate=1970-03-01")
}

func TestKeysThatAreSecrets(t *testing.T) {
	t.Parallel()
	plan, _, err := planOf(t.Context(), "id,2FA Key,recovery_key,auth_key,session_key,crypted_pass,Session keynote,sort_key,Season pass\n1,x,x,x,x,x,x,x,x", automatic)
	testenv.OK(t, err)
	testenv.Equal(t, plan.Dropped(), []string{"2FA Key", "recovery_key", "auth_key", "session_key", "crypted_pass"})
}

func TestValuesAsDatabasesDumpThem(t *testing.T) {
	t.Parallel()
	expectUsers(t, "id\troles\n1\t{admin,\"a, b\",NULL}\n2\t['a', \"it's\"]\n3\t{}", automatic,
		`external_id=1 roles=["admin","a, b"]`, `external_id=2 roles=["a","it's"]`, "external_id=3")
	expectUsers(t, `{"_id":{"$oid":"65a1"},"name":{"first":"A","last":"B"},"dob":{"$date":{"$numberLong":"-86400000"}}}`+"\n"+
		`{"_id":{"$oid":"65a2"},"name":"C","dob":{"$date":"1990-01-01T00:00:00Z"}}`, automatic,
		"external_id=65a1 given_name=A family_name=B birthdate=1969-12-31", "external_id=65a2 name=C birthdate=1990-01-01")
	expectUsers(t, "id,Enabled\n1,sms", automatic, `external_id=1 custom_attributes={"Enabled":"sms"}`)
}
