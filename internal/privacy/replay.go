package privacy

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// Replayed counts what a replay did.
type Replayed struct {
	// Erasures and Liftings were in the ledger but not in the database.
	Erasures int `json:"erasures"`
	Liftings int `json:"liftings"`
	// Users is how many people the restored database had brought back.
	Users int `json:"users_erased"`
}

// InLedger reports whether a stored file is part of the erasure ledger, which a restore must keep.
func InLedger(key string) bool { return strings.HasPrefix(key, ledgerPrefix) }

type missedFile struct {
	key string
	ledgerFile
	// place is the file's among those that are replayed. lastLifted, which they share,
	// has the place of the last one to lift each reference or hash.
	place      int
	lastLifted map[string]int
}

func noteLiftings(files []missedFile) {
	lastLifted := map[string]int{}
	for i := range files {
		files[i].place, files[i].lastLifted = i, lastLifted
		for _, reference := range files[i].Lifted {
			lastLifted[reference] = i
		}
		for _, hash := range files[i].Freed {
			lastLifted[string(hash)] = i
		}
	}
}

func (f missedFile) liftedLater(referenceOrHash string) bool {
	return f.lastLifted[referenceOrHash] > f.place
}

// Replay repeats, in order, each erasure and lifting that the ledger has and the database does not. When it returns the
// people are gone and every file that holds them is out of reach; RunErasures or a worker does the rest. Nodes can run it at once.
func (s *Service) Replay(ctx context.Context) (Replayed, error) {
	var replayed Replayed
	missed, err := s.missedFiles(ctx)
	if err != nil {
		return replayed, fmt.Errorf("read the erasure ledger: %w", err)
	}
	for key, files := range missed {
		workspace, err := s.WorkspaceByKey(ctx, key)
		if models.IsKind(err, models.KindNotFound) {
			continue // Younger than the backup. Its files wait until it is made again.
		} else if err != nil {
			return replayed, err
		}
		userIDs, err := s.findBySubHash(ctx, workspace, files)
		if err != nil {
			return replayed, err
		}
		noteLiftings(files)
		for _, file := range files {
			err := s.locked(ctx, workspace, func(tx *database.Tx) error { return s.replayFile(tx, workspace, file, userIDs, &replayed) })
			if err != nil {
				return replayed, fmt.Errorf("replay %s: %w", file.key, err)
			}
		}
	}
	return replayed, nil
}

// missedFiles returns them by workspace key. A file gets its row before it is stored, so one being written is never among them.
func (s *Service) missedFiles(ctx context.Context) (map[string][]missedFile, error) {
	var keys, unknown []string
	for entry, err := range s.Blobs.List(ctx, ledgerPrefix) {
		if err != nil {
			return nil, err
		}
		keys = append(keys, entry.Key)
	}
	err := s.DB.Transact(ctx, func(tx *database.Tx) error {
		var key string
		return eachRow(tx, "SELECT unnest(@keys::text[]) EXCEPT SELECT key FROM ledger_files", pgx.NamedArgs{"keys": keys},
			[]any{&key}, func() { unknown = append(unknown, key) })
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(unknown)
	missed := map[string][]missedFile{}
	for _, key := range unknown {
		file := missedFile{key: key}
		content, err := s.Blobs.Get(ctx, key)
		if err == nil {
			err = json.Unmarshal(content, &file.ledgerFile)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		if file.Version > ledgerVersion {
			return nil, fmt.Errorf("%s was written by a newer Userdesk", key)
		}
		missed[file.Workspace] = append(missed[file.Workspace], file)
	}
	return missed, nil
}

// findBySubHash hashes every sub of the workspace, which is the price of a ledger that names nobody. Only a restore pays it.
func (s *Service) findBySubHash(ctx context.Context, workspace *models.Workspace, files []missedFile) (map[string]int64, error) {
	userIDs := map[string]int64{}
	for _, file := range files {
		for _, entry := range file.Erased {
			userIDs[string(entry.SubHash)] = 0
		}
	}
	return userIDs, s.DB.Snapshot(ctx, func(tx *database.Tx) error {
		var id int64
		subs := make([]string, 1)
		return eachRow(tx, "SELECT id, sub::text FROM users WHERE workspace_id = @workspace", pgx.NamedArgs{"workspace": workspace.ID}, []any{&id, &subs[0]}, func() {
			hash := string(s.users.SuppressionHashes(workspace, directory.Identifiers{Subs: subs})[0])
			if _, wanted := userIDs[hash]; wanted {
				userIDs[hash] = id
			}
		})
	})
}

func (s *Service) replayFile(tx *database.Tx, workspace *models.Workspace, file missedFile, userIDs map[string]int64, replayed *Replayed) error {
	noted := tx.Exec("INSERT INTO ledger_files (key, workspace_id, written_at) VALUES (?, ?, ?) ON CONFLICT DO NOTHING", file.key, workspace.ID, file.At)
	if noted.Error != nil || noted.RowsAffected == 0 {
		return noted.Error
	}
	system := models.SystemCaller(workspace)
	if len(file.Erased) == 0 {
		ids, err := selectIDs(tx, "SELECT id FROM requests WHERE reference = ANY(@references)", pgx.NamedArgs{"references": file.Lifted})
		if err != nil {
			return err
		}
		lifted, err := s.endSuppression(tx, system, lifting{ids, file.Freed})
		replayed.Liftings += len(lifted.Lifted) + len(lifted.Freed)
		return err
	}
	requests, err := s.restoreRequests(tx, workspace, file)
	if err != nil {
		return err
	}
	users, err := s.users.Load(tx, workspace, pluck(file.Erased, func(entry ledgerEntry) int64 { return userIDs[string(entry.SubHash)] }))
	if err != nil {
		return err
	}
	byID := indexUsers(users)
	erasures := pluck(file.Erased, func(entry ledgerEntry) *erasure {
		r := requests[entry.Reference]
		r.DueOn, r.PurgeNow = entry.DueOn, true
		return &erasure{
			request: &r, subHash: entry.SubHash,
			person: cmp.Or(byID[userIDs[string(entry.SubHash)]], &models.User{}),
			hashes: entry.Hashes, at: file.At, findings: Findings{FirstErasedAt: file.At},
		}
	})
	replayed.Erasures, replayed.Users = replayed.Erasures+len(erasures), replayed.Users+len(users)
	if err := s.record(tx, system, event{kind: models.EventReplayed}, pluck(erasures, (*erasure).requestID)...); err != nil {
		return err
	}
	if err := s.startStepsAgain(tx, workspace, file, erasures); err != nil {
		return err
	}
	return s.erase(tx, workspace, erasures)
}

// startStepsAgain starts the steps of each erasure whose identifiers the backup had, as the ledger does not say whether they ended.
// It leaves out whoever has returned since: their data in those systems is new.
func (s *Service) startStepsAgain(tx *database.Tx, workspace *models.Workspace, file missedFile, erasures []*erasure) error {
	var known []*erasure
	var subjects []connectors.Subject
	for _, e := range erasures {
		subject := subjectOf(e.request, e.person)
		for _, email := range []*string{&subject.Email, &subject.Unmatched} {
			hashes := s.users.SuppressionHashes(workspace, directory.Identifiers{Emails: []string{*email}})
			if len(hashes) > 0 && file.liftedLater(string(hashes[0])) {
				*email = ""
			}
		}
		if (e.person.ID != 0 || e.subHash == nil && subject.Unmatched != "") && !file.liftedLater(e.request.Reference) {
			known, subjects = append(known, e), append(subjects, subject)
		}
	}
	return s.startSteps(tx, workspace, known, subjects)
}

// restoreRequests puts back the requests that are younger than the backup, and returns every one's id and identifier by its reference.
// Each gets the id that it had unless that is taken, and no later request will get one of them.
func (s *Service) restoreRequests(tx *database.Tx, workspace *models.Workspace, file missedFile) (map[string]models.Request, error) {
	args := pgx.NamedArgs{"workspace": workspace.ID, "at": file.At, "entries": file.Erased}
	const entries = "json_to_recordset(@entries) entry (id bigint, reference text, regulation text, received_on timestamptz, due_on timestamptz)"
	err := execute(tx, args,
		"SELECT setval('requests_id_seq', greatest(max(id), (SELECT last_value FROM requests_id_seq))) FROM "+entries,
		`INSERT INTO requests (id, workspace_id, reference, type, status, regulation, user_id, author_kind, author_ref, created_at, updated_at, received_on, due_on, run_at)
		SELECT CASE WHEN EXISTS (SELECT FROM requests WHERE id = entry.id) THEN nextval('requests_id_seq') ELSE id END,
			@workspace, reference, 'erasure', 'running', regulation, 0, 'system', 0, @at, @at, received_on, due_on, @at
		FROM `+entries+" WHERE NOT EXISTS (SELECT FROM requests WHERE reference = entry.reference)")
	if err != nil {
		return nil, err
	}
	requests := map[string]models.Request{}
	var r models.Request
	return requests, eachRow(tx, "SELECT requests.id, reference, identifier FROM requests JOIN "+entries+" USING (reference)", args,
		[]any{&r.ID, &r.Reference, &r.Identifier}, func() { requests[r.Reference] = r })
}
