package demo_test

import (
	"testing"

	"userdesk/internal/demo"
	"userdesk/internal/directory"
	"userdesk/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestSeedIsExactVariedAndRepeatable(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	const people = 1001
	count := func(q directory.Query) int64 {
		found, err := a.Users.Count(t.Context(), a.Caller, q)
		testenv.OK(t, err)
		return found
	}
	where := func(field string, operator directory.Operator, value string) directory.Query {
		return directory.Query{Filters: []directory.Filter{{Field: field, Operator: operator, Values: []string{value}}}}
	}
	seed := func() {
		present, err := demo.Fixed.Seed(t.Context(), a.Users, a.Caller, people, func(int) {})
		testenv.OK(t, err)
		testenv.Equal(t, present, people)
	}
	seed()
	last := a.User(demo.Fixed.Person(people - 1).Sub).UpdatedAt
	seed()
	testenv.Equal(t, count(directory.Query{}), people)
	testenv.Equal(t, count(where("/updated_at", directory.Above, last.Format("2006-01-02T15:04:05.999Z"))), 0)
	for _, q := range []directory.Query{
		{Text: "张"}, {Text: "lukasz"}, {Text: "محمد"}, where("/grants/expiry_state", directory.Is, "active"), where("/grants/expiry_state", directory.Is, "expired"),
	} {
		if count(q) == 0 {
			t.Errorf("nobody matches %+v", q)
		}
	}
}
