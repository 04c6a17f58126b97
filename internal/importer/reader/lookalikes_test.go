package reader_test

import (
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

func TestADocumentWithAnIDIsNotItselfAUser(t *testing.T) {
	t.Parallel()
	expectRows(t, `{"id":"list_1","name":"News","members":[{"id":1},{"id":2}]}`, "1: id=1", "1: id=2")
	expectRows(t, `{"id":"exp_1","email":"owner@example.com","users":[{"id":1}]}`, "1: id=1")
	expectRows(t, `{"id":"realm-1","realm":"r","enabled":true}`)
	expectRows(t, `{"id":"realm-1","realm":"r","users":[]}`)
	expectRows(t, `{"id":1,"members":[{"id":9}]}`+"\n"+`{"id":2}`, `1: id=1 | members=[{"id":9}]`, "2: id=2")
}

func TestAListThatIsLeftOutIsNamed(t *testing.T) {
	t.Parallel()
	detection := expectRows(t, `{"active":[{"id":1}],"links":[{"rel":"id"}],"inactive":[{"id":2}]}`, "1: id=1")
	testenv.Equal(t, detection.Warnings, []string{"“inactive” was left out, as the users were read from “active”. To import it, save it as a file of its own."})
}

func TestTwoStrayQuotesDoNotSwallowRows(t *testing.T) {
	t.Parallel()
	_, rows, err := read(t.Context(), "id,name,note\n1,\"Ann,x\n2,Bob,y\n3,Cy,27\"\n4,\"Berg, Zoe\nOslo\"\n", "")
	testenv.OK(t, err)
	testenv.Equal(t, strings.HasPrefix(rows[0], "2! A quote that opens on this line"), true)
	testenv.Equal(t, rows[1:], []string{"5: id=4 | name=Berg, Zoe\nOslo"})
}

func TestATotalInAnyColumnIsNoUser(t *testing.T) {
	t.Parallel()
	expectRows(t, "Name,ID,Email\nSoma,1,\nTotal,2,t@example.com\nTotal,1,\n",
		"2: Name=Soma | ID=1", "3: Name=Total | ID=2 | Email=t@example.com", "4! This looks like a total or a remark, not a user.")
}

func TestHeadersAndRulesAreNoUsers(t *testing.T) {
	t.Parallel()
	expectRows(t, "id,name\nID,Name\nid,name,\n1,Ann\nName,id\nBob,2\nid,name,city\n3,Cy,Oslo\n",
		"4: id=1 | name=Ann", "6: id=2 | name=Bob", "8: id=3 | name=Cy | city=Oslo")
	expectRows(t, "id|name\n----+----\n1|Ann\n(1 row)\n", "3: id=1 | name=Ann")
	expectRows(t, "1,ann@example.com,email\n2,bob@example.com,phone\n",
		"1: email=ann@example.com | Column 1=1 | Column 3=email", "2: email=bob@example.com | Column 1=2 | Column 3=phone")
}
