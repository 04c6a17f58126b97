package importer

import (
	"regexp"
	"slices"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/importer/reader"
	"userdesk/models"
)

const maxMentions = 20

var (
	mentionedEmail = regexp.MustCompile(`[\pL\pN._%+-][\pL\pN._%+'-]*@[\pL\pN.-]+\.\pL{2,}`)
	mentionedID    = regexp.MustCompile(`"(?:sub|external_id|id|user_id)"\s*:\s*"?([^",}\s]+)`)
)

// withoutErased counts the rejected rows of erased people as suppressed, so that their data is not stored again.
func (w *worker) withoutErased(tx *database.Tx, rejected []reader.Row, counts *models.ImportCounts) (kept []reader.Row, err error) {
	people := make([]directory.Identifiers, len(rejected))
	for i, row := range rejected {
		people[i] = w.identify(row)
	}
	erased, err := w.users.AreSuppressed(tx, w.workspace, people)
	if err != nil {
		return nil, err
	}
	for i, row := range rejected {
		if erased[i] {
			counts.Rejected--
			counts.Suppressed++
		} else {
			kept = append(kept, row)
		}
	}
	return kept, nil
}

// identify also searches the text of a row whose cells have slipped out of their columns, or that has none.
func (w *worker) identify(row reader.Row) directory.Identifiers {
	ids, emails := w.imp.Plan.Identify(row.Cells)
	if len(row.Cells) == 0 {
		emails = mentionedEmail.FindAllString(row.Raw, maxMentions)
		for _, match := range mentionedID.FindAllStringSubmatch(row.Raw, maxMentions) {
			ids = append(ids, match[1])
		}
	}
	if len(row.Extra) > 0 {
		for _, cell := range slices.Concat(row.Cells, row.Extra) {
			emails = append(emails, mentionedEmail.FindAllString(cell.Text, maxMentions)...)
		}
	}
	return directory.Identifiers{Subs: ids, ExternalIDs: ids, Emails: emails}
}
