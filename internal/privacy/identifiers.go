package privacy

import (
	"encoding/csv"
	"errors"
	"io"
	"net/mail"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"userdesk/internal/sheet"
	"userdesk/models"
)

// MaxListBytes is the largest list of identifiers that can be uploaded.
const MaxListBytes = 16 << 20

// identifierColumns are the headers that name a person, the surest first, without case or punctuation.
var identifierColumns = []string{"sub", "externalid", "identifier", "user", "email", "emailaddress", "userid", "id"}

// ReadIdentifiers reads a pasted or uploaded list: one identifier a line, or a table whose header names a column of them.
// Its errors are about the form field of that name.
func ReadIdentifiers(field string, list io.Reader) ([]string, error) {
	content, err := io.ReadAll(io.LimitReader(transform.NewReader(list, unicode.BOMOverride(transform.Nop)), MaxListBytes+1))
	if err != nil {
		return nil, err
	}
	text := strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(content)))
	switch {
	case len(content) > MaxListBytes:
		return nil, models.Invalid(field, "The list is larger than the limit of 16 MiB.")
	case !models.Storable(text):
		return nil, models.Invalid(field, "The list is not plain text. Save it as text or CSV, in UTF-8.")
	}
	identifiers, isTable, err := readTable(text)
	if err != nil {
		return nil, models.Invalid(field, "The table cannot be read: %v.", err)
	}
	if !isTable {
		identifiers = readLines(text)
	}
	for _, identifier := range identifiers {
		if models.CheckText("", identifier, maxIdentifierLength) != nil || strings.ContainsAny(identifier, "\t\n") {
			return nil, models.Invalid(field, "“%.40s…” is not one identifier. Put one on each line, or give the table a header such as email.", identifier)
		}
	}
	if _, err := newMatches(identifiers, false); err != nil {
		return nil, models.Invalid(field, "%s", err)
	}
	return identifiers, nil
}

// readTable takes from each row its surest identifier. Without a header no column is guessed at.
func readTable(text string) (identifiers []string, isTable bool, err error) {
	for _, separator := range ",;\t" {
		table := csv.NewReader(strings.NewReader(text))
		table.Comma, table.FieldsPerRecord = separator, -1
		header, _ := table.Read()
		columns := findColumns(header)
		if len(columns) == 0 {
			continue
		}
		for len(identifiers) <= MaxIdentifiers {
			row, err := table.Read()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return nil, true, err
			}
			if at := slices.IndexFunc(columns, func(column int) bool { return column < len(row) && strings.TrimSpace(row[column]) != "" }); at >= 0 {
				identifiers = append(identifiers, sheet.Unguard(strings.TrimSpace(row[columns[at]])))
			}
		}
		return identifiers, true, nil
	}
	return nil, false, nil
}

func findColumns(header []string) (columns []int) {
	plain := strings.NewReplacer(" ", "", "_", "", "-", "")
	names := pluck(header, func(name string) string { return plain.Replace(strings.ToLower(name)) })
	for _, name := range identifierColumns {
		// Beside a better column, "id" may well be a row's number.
		if column := slices.Index(names, name); column >= 0 && (name != "id" || len(columns) == 0) {
			columns = append(columns, column)
		}
	}
	return columns
}

// readLines splits a line only if it is all emails, as copied from a mail program: an id may hold any character.
func readLines(text string) (identifiers []string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		addresses, err := mail.ParseAddressList(strings.TrimRight(strings.NewReplacer(";", ",", "\t", ",").Replace(line), ","))
		if err == nil && len(addresses) > 0 && strings.ContainsAny(line, ",;<\t") {
			identifiers = append(identifiers, pluck(addresses, func(a *mail.Address) string { return a.Address })...)
		} else {
			identifiers = append(identifiers, line)
		}
		if len(identifiers) > MaxIdentifiers {
			break
		}
	}
	return identifiers
}
