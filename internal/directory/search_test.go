package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestSearchText(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(
		`{"external_id":"ines","sub":"7b0c6f0e-3ada-4c1b-9d55-2f6f1f0a8c11","name":"Inés Díaz","email":"ines@example.org","phone_number":"+34 600-000-001"}`,
		`{"external_id":"lukasz","sub":"11111111-1111-4111-8111-111111111111","given_name":"Łukasz","family_name":"Weiß","email":"l+news@example.com","phone_number":"+44 (0) 7700 900123"}`,
		`{"external_id":"wick","sub":"22222222-2222-4222-8222-222222222222","name":"John Wick","preferred_username":"baba_yaga","distinct_ids":["device-77"],"phone_number":"600001000"}`,
		`{"external_id":"zhang","given_name":"伟","family_name":"张"}`,
		`{"external_id":"wang","name":"王小明"}`,
		`{"external_id":"yamada","name":"山田 太郎"}`,
		`{"external_id":"ob","name":"Ada O’Brien","nickname":"100%","alternate_email":"babaxyaga@example.net"}`,
		`{"external_id":"ivan","name":"Пётр Иванов","phone_number":"07700 900456"}`,
		`{"external_id":"ilker","name":"İlker Yıldız"}`,
		`{"external_id":"back","name":"back\\slash"}`,
	)
	a.WriteAs(models.CommandCaller(a.AddWorkspace("other")), `{"external_id":"stranger","name":"John Wick"}`)

	for text, want := range map[string]string{
		"@example.org": "ines", "Wick John": "wick", "  JOHN  ": "wick", "diaz": "ines", "DÍAZ": "ines", "di\u0301az": "ines",
		"lukasz weiss": "lukasz", "l+news": "lukasz", "ilker yildiz": "ilker", "ｗｉｃｋ": "wick",
		"张伟": "zhang", "张": "zhang", "小明": "wang", "山田太郎": "yamada", "петр": "ivan", "ИВ": "ivan", "анов": "ivan",
		"o'brien": "ob", "obrien": "ob", "O´Brien": "ob",
		"600 000 001": "ines", "+34 (600) 000.001": "ines", "0034600000001": "ines", "07700 900123": "lukasz", "+447700900123": "lukasz",
		"+44 7700 900456": "ivan", "Иванов, Петр": "ivan", "<ines@example.org>,": "ines",
		"_": "wick", "baba_yaga": "wick", "%": "ob", "0%": "ob", `k\s`: "back", "%%": "", "'": "",
		"7B0C6F0E-3ADA-4C1B-9D55-2F6F1F0A8C11": "ines", "7b0c6f0e": "ines", "4c1b-9d55": "ines", "device-77": "wick",
		// The index is asked for only pieces of these, and the rest must still hold.
		"babaxyaga@example.net": "ob", "babaxyaga@example.org": "", "+33 600 000 001": "", "7b0c6f0e-3ada-4c1b-9d56-2f6f1f0a8c11": "",
		"ada": "yamada ob", "jo": "wick", "oh": "", "nobody": "", "john diaz": "",
	} {
		q := directory.Query{Text: text}
		if got := strings.Join(find(t, a, q), " "); got != want {
			t.Errorf("%q found %q, want %q", text, got, want)
		}
		count, err := a.Users.Count(t.Context(), a.Caller, q)
		testenv.OK(t, err)
		if int(count) != len(strings.Fields(want)) {
			t.Errorf("%q counted %d, want %q", text, count, want)
		}
	}
}

func TestExactMatchComesFirst(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(
		`{"external_id":"c-10","email":"joann@example.com","distinct_ids":["d-10"]}`,
		`{"external_id":"c-1","email":"Ann@example.com","distinct_ids":["d-1"]}`,
		`{"external_id":"c-11","email":"leann@example.com","distinct_ids":["d-11"]}`,
	)
	for _, text := range []string{"c-1", "ANN@example.com", "d-1"} {
		testenv.Equal(t, find(t, a, directory.Query{Text: text}), []string{"c-1", "c-10", "c-11"})
		testenv.Equal(t, find(t, a, directory.Query{Text: text, Sort: directory.Sort{Descending: true}}), []string{"c-1", "c-11", "c-10"})
	}
}

func TestMatchesBeyondTheFirstWalkAreFound(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	var records, want, dense []string
	for i := range 2600 {
		name := "Other"
		if i%10 == 5 {
			name, dense = "Dense", append(dense, fmt.Sprint(i))
		}
		if i%100 == 0 {
			name, want = "Sparse", append(want, fmt.Sprint(i))
		}
		if i == 2599 {
			name = "Latest"
		}
		records = append(records, fmt.Sprintf(`{"external_id":"%d","name":%q}`, i, name))
	}
	a.Write(records...)
	page, err := a.Users.List(t.Context(), a.Caller, directory.Query{Text: "sparse"}, "", 24)
	testenv.OK(t, err)
	testenv.Equal(t, externalIDs(page.Users), want[:24])
	testenv.Equal(t, find(t, a, directory.Query{Text: "latest"}), []string{"2599"})
	// So few are missing after the first walk that a second goes on from its last hit.
	page, err = a.Users.List(t.Context(), a.Caller, directory.Query{Text: "dense"}, "", 105)
	testenv.OK(t, err)
	testenv.Equal(t, externalIDs(page.Users), dense[:105])

	count, more, err := a.Users.CountUpTo(t.Context(), a.Caller, directory.Query{Text: "other"}, 100)
	testenv.OK(t, err)
	testenv.Equal(t, fmt.Sprint(count, more), "100 true")
}

func TestSubstringIsOnePieceOfIDEmailOrName(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(`{"external_id":"one","given_name":"Émile","family_name":"Zola","nickname":"nana"}`, `{"external_id":"two","email":"Zola@example.com"}`)
	for text, want := range map[string]string{"zola": "one two", "éMILE z": "one", "zola émile": "", "nana": "", "w": "two", "%": ""} {
		testenv.Equal(t, strings.Join(find(t, a, directory.Query{Substring: text}), " "), want)
	}
}

func TestSuggestNearSpellings(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(`{"external_id":"1","name":"John Wick","email":"john@example.com"}`, `{"external_id":"2","name":"Joan Müller"}`)
	viewer := models.Caller{Workspace: a.Acme, Role: models.RoleViewer}
	for _, c := range []struct {
		caller models.Caller
		text   string
		want   []string
	}{
		{a.Caller, "jonh wick", []string{"john wick"}},
		{a.Caller, "mueller", []string{"muller"}},
		{a.Caller, "john@exmaple.com", []string{"john@example.com"}},
		{viewer, "john@exmaple.com", nil},
		{a.Caller, "xylophone", nil},
	} {
		got, err := a.Users.Suggest(t.Context(), c.caller, directory.Query{Text: c.text})
		testenv.OK(t, err)
		testenv.Equal(t, got, c.want)
	}
}

func TestHighlight(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{"Inés Díaz", "diaz ine", "[Iné]s [Díaz]"},
		{"Weiß", "weiss", "[Weiß]"},
		{"Di\u0301az", "di", "[Di\u0301]az"},
		{"O’Brien", "obr", "[O’Br]ien"},
		{"Anna Banana", "an", "[An]na Banana"},
		{"+34 600-000-001", "600 000", "+34 [600-000]-001"},
		{"plain", "", "plain"},
	} {
		got := ""
		for _, span := range directory.Highlight(c[0], c[1]) {
			if span.Matched {
				span.Text = "[" + span.Text + "]"
			}
			got += span.Text
		}
		testenv.Equal(t, got, c[2])
	}
}
