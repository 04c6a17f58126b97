package privacy_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

type column struct{ Table, Name string }

func classifiedColumns(t *testing.T) map[column]string {
	t.Helper()
	classes := map[column]string{}
	for line := range strings.Lines(string(must(os.ReadFile("testdata/columns.txt"))(t))) {
		words := strings.Fields(line)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		class := strings.TrimSuffix(words[1], ":")
		for _, name := range words[2:] {
			if classes[column{words[0], name}] != "" || !slices.Contains([]string{"marked", "sealed", "owned", "hashed", "plain"}, class) {
				t.Errorf("%s.%s is listed twice, or under an unknown class", words[0], name)
			}
			classes[column{words[0], name}] = class
		}
	}
	return classes
}

func (d desk) columns() (columns []column) {
	d.t.Helper()
	testenv.OK(d.t, d.DB.Gorm(d.t.Context()).Raw(`SELECT relname AS "table", attname AS name FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
		WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'm') AND attnum > 0 AND NOT attisdropped ORDER BY 1, attnum`).Scan(&columns).Error)
	return columns
}

func TestEveryColumnIsClassified(t *testing.T) {
	t.Parallel()
	classes := classifiedColumns(t)
	for _, c := range newDesk(t).columns() {
		if classes[c] == "" && !strings.HasPrefix(c.Table, "river_") && c.Table != "goose_db_version" {
			t.Errorf("can %s.%s hold personal data? Say so in internal/privacy/testdata/columns.txt", c.Table, c.Name)
		}
		delete(classes, c)
	}
	for c := range classes {
		t.Errorf("%s.%s is classified, but does not exist", c.Table, c.Name)
	}
}
