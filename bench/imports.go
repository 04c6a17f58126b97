package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"userdesk/internal/demo"
	"userdesk/internal/fields"
)

const (
	// usersPerFile keeps each file under the import limit.
	usersPerFile = 1_000_000
	// oldestNickname is given only to the oldest users, about one in two hundred.
	oldestNickname = "Pioneer"
)

var people = demo.People{Until: demo.Fixed.Until, MailSuffix: ".com"}

func (r *rig) writePeople(first, count int) (path string, err error) {
	path = r.path("people.ndjson")
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	out := bufio.NewWriterSize(file, 1<<20)
	for n := first; n < first+count && err == nil; n++ {
		person := people.Person(n)
		if person.CreatedAt.Before(people.Until.AddDate(0, 0, -1394)) {
			person.Nickname = oldestNickname
		}
		_, err = out.Write(append(fields.AppendRecord(out.AvailableBuffer(), person, people.Until), '\n'))
	}
	return path, errors.Join(err, out.Flush(), file.Close())
}

// importFile checks that count rows had the outcome.
func (r *rig) importFile(ctx context.Context, path, outcome string, count int) (ran, error) {
	result, err := r.userdesk(ctx, "import", path, "--workspace", workspace, "--json")
	if err != nil {
		return result, err
	}
	var counts map[string]json.RawMessage
	if err := json.Unmarshal(result.output, &counts); err != nil {
		return result, err
	}
	if want := fmt.Sprint(count); string(counts["rows"]) != want || string(counts[outcome]) != want {
		return result, fmt.Errorf("wanted %d %s, got %s", count, outcome, result.output)
	}
	return result, nil
}

func (r *rig) measureImport(ctx context.Context) error {
	var first ran
	var total time.Duration
	var peak int64
	for r.present < r.users {
		count := min(usersPerFile, r.users-r.present)
		// Past every number so far, as an earlier run in this folder may have erased some.
		next, err := r.number(ctx, "SELECT coalesce(max(id), 0) FROM users")
		if err != nil {
			return err
		}
		path, err := r.writePeople(next, count)
		if err != nil {
			return err
		}
		result, err := r.importFile(ctx, path, "created", count)
		if err != nil {
			return err
		}
		if r.present == 0 {
			first = result
			err = r.compareImport(ctx, path, count, result)
		} else {
			reportTime(fmt.Sprintf("import of %d more users, after %d", count, r.present), result.took)
			peak = max(peak, result.peak)
		}
		if err := errors.Join(err, os.Remove(path)); err != nil {
			return err
		}
		r.present, total = r.present+count, total+result.took
	}
	if peak > 0 {
		reportMemory("those further imports", peak)
	}
	if first.took > 0 && r.users > usersPerFile {
		reportRatio("import of a million, on average, against the first million", total*usersPerFile/time.Duration(r.users), first.took, 1.5)
	}
	return nil
}

func (r *rig) compareImport(ctx context.Context, path string, count int, result ran) error {
	if err := r.settle(ctx); err != nil {
		return err
	}
	r.present = 0
	baseline, err := r.copyIntoTwin(ctx)
	if err != nil {
		return err
	}
	again, err := r.importFile(ctx, path, "unchanged", count)
	if err != nil {
		return err
	}
	reportRatio("import of new users with their grants, against `COPY FROM` of the users alone", result.took, baseline, 1.5)
	reportRatio("the same file again, against its first import", again.took, result.took, 0.5)
	reportMemory("import", max(result.peak, again.peak))
	return nil
}

// copyIntoTwin times COPY of the stored rows, search text and all, into an empty table with the same indexes.
func (r *rig) copyIntoTwin(ctx context.Context) (took time.Duration, err error) {
	rows, err := os.Create(r.path("users.copy"))
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, rows.Close(), os.Remove(rows.Name())) }()
	buffered := bufio.NewWriterSize(rows, 1<<20)
	_, err = r.db.PgConn().CopyTo(ctx, buffered, "COPY users TO STDOUT")
	if err := errors.Join(err, buffered.Flush()); err != nil {
		return 0, err
	}
	if _, err := rows.Seek(0, 0); err != nil {
		return 0, err
	}
	if _, err := r.db.Exec(ctx, "CREATE TABLE users_twin (LIKE users INCLUDING ALL)"); err != nil {
		return 0, err
	}
	took, err = timed(func() error {
		_, err := r.db.PgConn().CopyFrom(ctx, rows, "COPY users_twin FROM STDIN")
		return err
	})
	_, dropped := r.db.Exec(ctx, "DROP TABLE users_twin; CHECKPOINT")
	return took, errors.Join(err, dropped)
}
