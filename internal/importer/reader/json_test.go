package reader_test

import (
	"strings"
	"testing"
)

func TestUsersAreFoundInAnyJSON(t *testing.T) {
	t.Parallel()
	const one, two = `{"id":1}`, `{"id":2}`
	for name, content := range map[string]string{
		"lines":           one + "\n" + two + "\n",
		"lone CR":         one + "\r" + two,
		"trailing commas": one + ",\n" + two + ",\n",
		"array":           "[" + one + ",\n" + two + "]",
		"wrapped":         `{"total":2,"items":[` + one + ",\n" + two + `],"next":{"id":3}}`,
		"enveloped":       `{"status":"ok","data":{"users_not_found":[{"id":9}],"users":[` + one + ",\n" + two + "]}}",
		"unknown wrapper": `{"kunden":[` + one + ",\n" + two + "]}",
		"realm":           `{"id":"shop","clients":[{"id":"web"}],"users":[` + one + ",\n" + two + "]}",
		"pages":           `{"items":[` + one + "]}\n" + `{"items":[` + two + "]}\n" + `{"items":[]}`,
		"single replies":  `{"data":` + one + "}\n" + `{"data":` + two + "}",
	} {
		t.Run(name, func(t *testing.T) { expectRows(t, content, "1: id=1", "2: id=2") })
	}
	expectRows(t, "{\n  \"id\": 1,\n  \"address\": {\n    \"city\": \"Oslo\"\n  }\n}\n{\n  \"id\": 2\n}\n", "1: id=1 | address.city=Oslo", "7: id=2")
	expectRows(t, "[\n  {\n    \"id\": 1\n  },\n  7\n]", "2: id=1", "5! A user must be a JSON object.")
	expectRows(t, `{"items":[{"id":9}],"email":"zoe@example.com"}`, `1: items=[{"id":9}] | email=zoe@example.com`)
	expectRows(t, "// exported today\n[\n{\n\"id\": 1}]", "3: id=1")
	expectRows(t, `{"items":[],"nextCursor":""}`)
}

func TestOneBrokenLineCostsOnlyItself(t *testing.T) {
	t.Parallel()
	expectRows(t, "{\"id\":1\n{\"id\":2}\n\n# a comment\n{\"id\":3,\"id\":4}\n{\"id\":\""+strings.Repeat("x", 5<<20)+"\"}\n{\"id\":5}\n",
		"1! The JSON is not valid: it ends too early.", "2: id=2", "5! The JSON is not valid: duplicate object member name.",
		"6! The user record is larger than the limit of 1 MiB.", "7: id=5")
}

func TestABrokenDocumentIsRefusedWithItsLine(t *testing.T) {
	t.Parallel()
	expectRefusal(t, "[\n{\"id\":1},\n{\"id\":2}\n{\"id\":3}]", "not valid on line 4")
	expectRefusal(t, "{\"users\":[\n{\"id\":1},\n", "ends too early")
	expectRefusal(t, "[{\"id\":1},\n{\"id\":\""+strings.Repeat("x", 5<<20), "on line 2 is larger than the limit")
}
