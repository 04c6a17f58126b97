package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"userdesk/internal/demo"
	"userdesk/internal/fields"
)

// oldestNickname is given only to the oldest users, about one in two hundred.
const oldestNickname = "Pioneer"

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

// measureImport brings at most a million users to a file, which keeps it under the import limit.
func (r *rig) measureImport(ctx context.Context) error {
	var last, all ran
	added := r.users - r.present
	for present := r.present; present < r.users; {
		count := min(million, r.users-present)
		// Past every number so far, as an earlier run in this folder may have erased some.
		next, err := r.number(ctx, "SELECT coalesce(max(id), 0) FROM users")
		if err != nil {
			return err
		}
		path, err := r.writePeople(next, count)
		if err != nil {
			return err
		}
		if last, err = r.importFile(ctx, path, "created", count); err == nil && present == 0 {
			err = r.compareImport(ctx, path, count, last)
		}
		if err := errors.Join(err, os.Remove(path)); err != nil {
			return err
		}
		log.Printf("imported %d users after %d in %s", count, present, rounded(last.took))
		present, all.took, all.peak = present+count, all.took+last.took, max(all.peak, last.peak)
		if present == r.users && r.grown() {
			r.reportGrowth("import, the last file", "import", last.took, count)
		}
	}
	if added > 0 {
		r.compareGrowth("import", all.took, added)
	}
	if added > 0 && r.grown() {
		reportMemory("import", all.peak)
	}
	return nil
}

func (r *rig) compareImport(ctx context.Context, path string, count int, result ran) error {
	if err := r.settle(ctx); err != nil {
		return err
	}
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
