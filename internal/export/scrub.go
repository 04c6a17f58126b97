package export

import (
	"cmp"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// scrubBatch bounds memory: each export may list 2,000 columns.
const scrubBatch = 100

// scrubber takes one erasure's people out of what was saved with exports and templates. It keeps its first error.
type scrubber struct {
	trace *directory.Trace
	// Most columns stand in many exports.
	names, pointers map[string]bool
	err             error
}

// saved is the part of an export or a template that can be about a person.
type saved struct {
	name     *string
	query    *models.JSON
	scrubbed *bool
	columns  []models.ExportColumn
	// theirs means that the file held the people and hardly anyone else.
	theirs bool
}

// scrub returns the ids of the exports whose columns it changed. For each export that held the users, others counts who else it held.
func (s *Service) scrub(tx *database.Tx, workspace *models.Workspace, users []*models.User, others map[int64]uint64) (map[int64]bool, error) {
	c := &scrubber{trace: s.users.TraceOf(tx, workspace, users), names: map[string]bool{}, pointers: map[string]bool{}}
	renamed := map[int64]bool{}
	crowd, err := c.trace.Crowd()
	if err != nil {
		return nil, err
	}
	var exports []*models.Export
	err = tx.Where("workspace_id = ?", workspace.ID).FindInBatches(&exports, scrubBatch, func(*gorm.DB, int) (err error) {
		for _, e := range exports {
			count, held := others[e.ID]
			if renamed[e.ID], err = s.scrubExport(tx, c, e, held && count < crowd); err != nil {
				return err
			}
		}
		return nil
	}).Error
	if err != nil {
		return nil, err
	}
	var templates []*models.ExportTemplate
	if err := tx.Clauses(forUpdate).Order("id").Find(&templates, "workspace_id = ?", workspace.ID).Error; err != nil {
		return nil, err
	}
	for _, t := range templates {
		if err := c.scrubTemplate(tx, t); err != nil {
			return nil, err
		}
	}
	return renamed, c.trace.ForgetSearches()
}

func (s *Service) scrubExport(tx *database.Tx, c *scrubber, e *models.Export, theirs bool) (renamed bool, err error) {
	before := slices.Clone(e.Columns)
	changed := c.scrubSaved(saved{&e.Name, &e.Query, &e.Scrubbed, e.Columns, theirs}, "")
	renamed = !slices.Equal(before, e.Columns)
	// The echo repeats the columns, and holds nothing else that was typed.
	if renamed || len(e.Columns) == 0 && c.named(e.Echo) {
		e.Echo, changed = "", true
	}
	if c.err != nil || !changed {
		return false, c.err
	}
	if err := update(tx.DB, e, "name", "echo", "query", "scrubbed", "columns"); err != nil {
		return false, err
	}
	hasRows := e.Status == models.ExportRunning || e.Status == models.ExportRewriting || e.Downloadable()
	if renamed && hasRows && e.Format == models.FormatNDJSON {
		// There the name stands in other people's rows too, which a rewrite keeps as they are.
		return true, s.end(tx, e, models.ExportFailed, "The file was deleted, because a column was named after someone who has been erased.")
	}
	return renamed, nil
}

func (c *scrubber) scrubTemplate(tx *database.Tx, t *models.ExportTemplate) error {
	if !c.scrubSaved(saved{&t.Name, &t.Query, &t.Scrubbed, t.Columns, false}, fmt.Sprintf("Template %d (name erased)", t.ID)) || c.err != nil {
		return c.err
	}
	if t.Scrubbed {
		t.NextRunAt = nil
	}
	return tx.Model(t).Select("name", "query", "scrubbed", "columns", "next_run_at").Updates(t).Error
}

// scrubSaved reports whether it changed anything.
func (c *scrubber) scrubSaved(s saved, blankName string) bool {
	changed := c.scrubColumns(s.columns)
	query, err := QueryOf(*s.query)
	if c.keep(err) {
		return false
	}
	picked, dropped := false, directory.Untouched
	if s.theirs {
		picked, dropped = directory.DropTyped(&query)
	}
	if *s.name != blankName && (picked || c.named(*s.name)) {
		*s.name, changed = blankName, true
	}
	outcome, err := c.trace.Scrub(&query)
	if outcome = max(outcome, dropped); c.keep(err) || outcome == directory.Untouched {
		return changed
	}
	*s.scrubbed = *s.scrubbed || outcome == directory.Widened
	*s.query, err = storeQuery(query)
	return !c.keep(err)
}

// scrubColumns keeps each column in its place, so that the rows of a stored file still fit.
func (c *scrubber) scrubColumns(columns []models.ExportColumn) (changed bool) {
	for i := range columns {
		column := &columns[i]
		inPointer := c.remember(c.pointers, column.Pointer, c.trace.NamedInPointer)
		if !inPointer && (isOurs(*column) || !c.named(column.Name)) {
			continue
		}
		name := fmt.Sprint("column_", i+1)
		for slices.Contains(Headers(columns), name) {
			name += "_"
		}
		if inPointer {
			column.Pointer = fields.Attributes.Member(name)
		}
		column.Name, changed = name, true
	}
	return changed
}

// isOurs reports whether a column has a name from the catalogue, which stays even if someone's username is "email".
func isOurs(column models.ExportColumn) bool {
	f := fields.Lookup(column.Pointer)
	return f != nil && (column.Name == f.Label || column.Name == fields.DottedName(f.Pointer))
}

func (c *scrubber) named(text string) bool { return c.remember(c.names, text, c.trace.NamedIn) }

func (c *scrubber) remember(answers map[string]bool, text string, ask func(string) (bool, error)) bool {
	answer, known := answers[text]
	if !known {
		var err error
		answer, err = ask(text)
		c.keep(err)
		answers[text] = answer
	}
	return answer
}

// keep notes an error, and reports whether there was one.
func (c *scrubber) keep(err error) bool {
	c.err = cmp.Or(c.err, err)
	return err != nil
}
