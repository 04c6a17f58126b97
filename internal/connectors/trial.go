package connectors

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/google/uuid"

	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

const (
	trialTimeout = 30 * time.Second
	previewRows  = 50
)

// nobody is whom a test is about when no user is named. The ids suit text, integer and uuid columns.
var nobody = Identifiers{Sub: uuid.Nil.String(), ExternalID: "-1", Email: "nobody@example.invalid"}

// Trial is what a press of Test found. Nothing of it is stored.
type Trial struct {
	// Failure is empty if the test passed. Detail is the database's own message, which can quote data.
	Failure, Detail string
	// Summary says what was done.
	Summary string

	// Results are the counts of a target's statements, check and access queries.
	Results []models.StatementResult
	// Plan is a source's mapping, with samples, and Rejections say why some sampled rows would not be written.
	Plan       *mapping.Plan
	Rejections []string
	// Task is a manual task as an operator would get it.
	Task *Task
}

// TrialSubject is whom a target's test is about, given what was typed and the users whom that names.
func TrialSubject(typed string, users []*models.User) (Subject, error) {
	switch len(users) {
	case 0:
		return Subject{Unmatched: typed}, nil
	case 1:
		return Subject{Sub: users[0].Sub, ExternalID: users[0].ExternalID, Email: users[0].Email}, nil
	default:
		return Subject{}, models.Invalid("person", "This names %d users. Give the sub of one.", len(users))
	}
}

// Try tests a definition before it is saved, in place of the system with that id if the id is not 0. It changes nothing there.
func (s *Service) Try(ctx context.Context, author Author, id int64, definition models.SystemDefinition, subject Subject) (*Trial, error) {
	d, err := s.draft(ctx, author, id, definition)
	if err != nil {
		return nil, err
	}
	if err := s.Audit.Record(s.DB.Gorm(ctx), author.Caller, systemEvent("system.tested", &d.system)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, trialTimeout)
	defer cancel()
	trial := &Trial{}
	switch d.system.Kind {
	case models.SystemSource:
		err = trial.previewSource(ctx, d)
	case models.SystemTarget:
		err = trial.rehearseTarget(ctx, d, subject)
	case models.SystemManual:
		trial.Summary = "An operator gets this task, shown here for a made-up person."
		trial.Task = &Task{Instructions: d.system.Definition.Instructions, Person: nobody}
	default:
		status, failure := s.send(ctx, d.credentials, uuid.NewString(), message{"test", s.Now(), messageData{Workspace: author.Workspace.Key}})
		if failure != nil {
			trial.Failure = failure.cause
		} else {
			trial.Summary = fmt.Sprintf("The system answered %d %s to a signed message of the type “test”.", status, http.StatusText(status))
		}
	}
	if failure, ok := errors.AsType[*callError](err); ok {
		trial.Failure, trial.Detail = failure.cause, failure.detail
	} else if models.IsKind(err, models.KindInvalid) {
		trial.Failure = err.Error()
	} else if err != nil {
		return nil, err
	}
	return trial, nil
}

func (t *Trial) rehearseTarget(ctx context.Context, d *draft, subject Subject) error {
	person, whom := subject.identifiers(), "this user"
	if person == (Identifiers{}) {
		person, whom = nobody, "a made-up person"
	} else if subject.Unmatched != "" {
		whom = "this identifier, which matches no user,"
	}
	c, err := connect(ctx, d.credentials)
	if err != nil {
		return err
	}
	t.Results, err = c.erase(ctx, d.system.Definition, person)
	if err == nil {
		err = c.run(ctx, "ROLLBACK")
	}
	if c.close(ctx); err != nil {
		return err
	}
	records, err := readRecords(ctx, d.credentials, d.system.Definition, person)
	for _, r := range records {
		t.Results = append(t.Results, models.StatementResult{Label: "Access: " + r.Name, Rows: int64(len(r.Rows)), NotRun: r.NotRun})
	}
	t.Summary = "The statements ran for " + whom + " and were rolled back."
	return err
}

func (t *Trial) previewSource(ctx context.Context, d *draft) error {
	r := &reading{source: d.system.Definition}
	defer r.close(ctx)
	if err := r.open(ctx, d.credentials); err != nil {
		return err
	}
	var rows [][]mapping.Cell
	size := 0
	for cells, err := range r.rows(ctx, previewRows) {
		if err != nil {
			return err
		}
		rows = append(rows, cells)
		for _, cell := range cells {
			size += len(cell.Text)
		}
		if size > maxRowBytes {
			break
		}
	}
	var err error
	if t.Plan, err = importer.Preview(r.columns, rows, importer.Options{Mapping: r.source.Mapping}); err != nil {
		return err
	}
	for i, row := range rows {
		if _, err := t.Plan.Patch(row); err != nil && len(t.Rejections) < 5 {
			t.Rejections = append(t.Rejections, fmt.Sprintf("Row %d: %s", i+1, err))
		}
	}
	t.Summary = fmt.Sprintf("Rows read for this preview: %d. Nothing was written.", len(rows))
	return t.Plan.Check()
}
