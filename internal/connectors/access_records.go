package connectors

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"userdesk/models"
)

// maxAccessBytes bounds what one system adds to an access package, which is put together in memory.
const maxAccessBytes = 16 << 20

// Records are the rows that one of a target's access queries gave for a person.
type Records struct {
	System string
	// Name is the table that the query reads.
	Name    string
	Columns []string
	// Rows hold PostgreSQL's text for each value, and empty text for null.
	Rows [][]string
	// NotRun says why the query was not run, and is empty if it was.
	NotRun string
}

// AccessRecords runs every target's access queries for the person. Its error names the system and is safe to store.
func (s *Service) AccessRecords(ctx context.Context, workspace *models.Workspace, subject Subject) ([]Records, error) {
	systems, err := s.List(ctx, workspace)
	if err != nil {
		return nil, err
	}
	var all []Records
	for _, system := range systems {
		to, err := s.credentialsOf(&system)
		if err != nil {
			return nil, err
		}
		records, err := readRecords(ctx, to, system.Definition, subject.identifiers())
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, models.Errorf(models.KindUnavailable, "The connected system “%s” could not be read. %s", system.Name, err)
		}
		all = append(all, records...)
	}
	return all, nil
}

func readRecords(ctx context.Context, to credentials, target models.SystemDefinition, person Identifiers) ([]Records, error) {
	if len(target.AccessQueries) == 0 {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, targetTimeout)
	defer cancel()
	c, err := connect(ctx, to)
	if err != nil {
		return nil, err
	}
	defer c.close(ctx)
	if err := c.begin(ctx, readOnly, statementTimeout); err != nil {
		return nil, err
	}
	var all []Records
	size := 0
	for i, query := range target.AccessQueries {
		records := Records{System: target.Name}
		result, err := c.execute(ctx, fmt.Sprintf("Access query %d", i+1), query, person, func(columns []string, row [][]byte) error {
			cells := make([]string, len(row))
			for i, value := range row {
				cells[i] = string(value)
				size += len(value) + 16 // An empty cell takes memory too.
			}
			if size > maxAccessBytes {
				return lasting("The access queries gave more than the limit of %d MiB for one person.", maxAccessBytes>>20)
			}
			records.Columns, records.Rows = columns, append(records.Rows, cells)
			return nil
		})
		if err != nil {
			return nil, err
		}
		records.Name = cmp.Or(strings.TrimSpace(strings.TrimPrefix(result.Label, "SELECT")), fmt.Sprintf("query %d", i+1))
		records.NotRun = result.NotRun
		all = append(all, records)
	}
	return all, nil
}
