package connectors

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestParametersAreFoundOnlyInCode(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`a = @email AND b = @email`:                        `a =  $1 AND b =  $2`,
		`a = @external_id::int`:                            `a =  $1::int`,
		`a = 'x@email' AND b = 'it''s @sub;' OR c=@sub`:    `a = 'x@email' AND b = 'it''s @sub;' OR c= $1`,
		`a = E'\'@email' AND b = '\' AND c = @sub`:         `a = E'\'@email' AND b = '\' AND c =  $1`,
		`"@email" = @email`:                                `"@email" =  $1`,
		"a -- @email; it's\n= @sub":                        "a -- @email; it's\n=  $1",
		`a /* @email /* ; */ @email */ = @sub`:             `a /* @email /* ; */ @email */ =  $1`,
		`$$@email;$$ || $q$ $$ @email $q$ = a$1$ || @sub`:  `$$@email;$$ || $q$ $$ @email $q$ = a$1$ ||  $1`,
		`tags @> ARRAY[@email] AND v @@to_tsquery(@email)`: `tags @> ARRAY[ $1] AND v @@to_tsquery( $2)`,
		`tags <@ b AND größe = @sub -- the end`:            `tags <@ b AND größe =  $1`,
	} {
		statements, err := parseStatements(text)
		if err != nil || len(statements) != 1 || statements[0].sql != want {
			t.Errorf("%s: got %+v, %v", text, statements, err)
		}
	}
}

func TestStatementsAreSplitAndLabelled(t *testing.T) {
	t.Parallel()
	statements, err := parseStatements(`-- Orders first.
		delete from ONLY shop."Order lines" where a = @sub;;
		UPDATE customers SET a = (SELECT 1 FROM other FOR UPDATE);
		WITH mine AS (SELECT id FROM carts) DELETE FROM items USING mine;
		SELECT extract(year FROM at) FROM visits; SELECT * FROM (SELECT 1) one; /* nothing */`)
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	for _, s := range statements {
		labels = append(labels, s.label())
	}
	if diff := cmp.Diff([]string{"DELETE Order lines", "UPDATE customers", "DELETE items", "SELECT visits", "SELECT"}, labels); diff != "" {
		t.Error(diff)
	}
}

func TestUnsafeSQLIsRefused(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`DELETE FROM a`:                                      "has no @external_id",
		`DELETE FROM a WHERE email = '@email'`:               "has no @external_id",
		`DELETE FROM a WHERE id = @sub; DELETE FROM b`:       "Statement 2 has no @external_id",
		`DELETE FROM a WHERE id = @sub; COMMIT`:              "Statement 2 must be a DELETE or UPDATE",
		`TRUNCATE a`:                                         "must be a DELETE or UPDATE",
		`WITH x AS (SELECT @sub) SELECT * FROM x`:            "must be a DELETE or UPDATE",
		`DELETE FROM a WHERE id = @id`:                       "has @id",
		`DELETE FROM a WHERE id = $1`:                        "numbered parameter",
		`DELETE FROM a WHERE id = @sub AND b = 'x`:           "quote is not closed",
		`DELETE FROM a WHERE id = @sub /* x`:                 "comment is not closed",
		`DELETE FROM a WHERE id = @sub AND $a$`:              "dollar quote is not closed",
		`WITH x AS (DELETE FROM b) UPDATE a SET id = @sub`:   "writes inside WITH",
		"DELETE FROM a WHERE id = @sub\x00":                  "NUL",
		`-- nothing`:                                         "Give a DELETE or UPDATE",
		strings.Repeat(`DELETE FROM a WHERE b = @sub;`, 101): "at most 100",
	} {
		if _, err := statementsRule.split([]string{text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

// A stored statement is parsed again at each run, and must then be the same one.
func FuzzStatementsSurviveStoring(f *testing.F) {
	f.Add("DELETE FROM a WHERE b = @sub -- c\n; SELECT $x$;$x$, E'\\'', \"d\"\"\" /* e */")
	f.Fuzz(func(t *testing.T, text string) {
		statements, _ := parseStatements(text)
		for _, s := range statements {
			again, err := parseStatements(s.text)
			if err != nil || len(again) != 1 || !cmp.Equal(again[0].parameters, s.parameters) || again[0].label() != s.label() {
				t.Errorf("%q was stored as %q, which reads as %+v, %v", text, s.text, again, err)
			}
		}
	})
}
