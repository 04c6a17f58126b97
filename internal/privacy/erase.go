package privacy

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/models"
)

// findingsAtOnce bounds memory: findings and receipts list every export that
// held the person, and the driver copies a statement's values several times over.
const findingsAtOnce = 500

// erasure is one request on its way through the erasing transaction.
type erasure struct {
	request *models.Request
	// person is the user, or a stand-in with ID 0 for an identifier that matches nobody.
	person *models.User
	// subHash finds the user in a restored database, and hashes are all that goes on the suppression list.
	subHash []byte
	hashes  [][]byte
	// at is when the person was first erased, which in a replay is long ago.
	at       time.Time
	findings Findings
	steps    stepsState
}

func peopleOf(erasures []*erasure) []*models.User {
	return pluck(erasures, func(e *erasure) *models.User { return e.person })
}

func (s *Service) newErasures(tx *database.Tx, workspace *models.Workspace, requests []*models.Request) ([]*erasure, error) {
	users, err := s.users.Load(tx, workspace, pluck(requests, func(r *models.Request) int64 { return r.UserID }))
	byID, now := indexUsers(users), s.Now()
	return pluck(requests, func(r *models.Request) *erasure {
		if user := byID[r.UserID]; user != nil {
			// The sub's hash comes first.
			hashes := s.users.SuppressionHashes(workspace, directory.IdentifiersOf(user))
			return &erasure{request: r, person: user, subHash: hashes[0], hashes: hashes, at: now}
		}
		return &erasure{request: r, person: standIn(r.Identifier), hashes: s.users.SuppressionHashes(workspace, everyReading(r.Identifier)), at: now}
	}), err
}

func indexUsers(users []*models.User) map[int64]*models.User {
	byID := make(map[int64]*models.User, len(users))
	for _, user := range users {
		byID[user.ID] = user
	}
	return byID
}

// erase takes the people out of the database, and every file that holds them out of reach.
func (s *Service) erase(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	for _, step := range []func(*database.Tx, *models.Workspace, []*erasure) error{
		// The first two tell a person from others like them, for which the person must still be there.
		s.withdrawExports, s.forgetMentions, s.removeUsers, s.forgetRequests, s.suppress, s.markErased,
	} {
		if err := step(tx, workspace, erasures); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) withdrawExports(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	held, err := s.exports.Forget(tx, workspace, peopleOf(erasures))
	act := func(actor models.Actor, at time.Time) ReceiptAct { return ReceiptAct{actor.Kind, actor.Ref, at} }
	for _, e := range erasures {
		e.findings.Exports = pluck(held[e.person.ID], func(h *export.Holding) ReceiptExport {
			return ReceiptExport{
				ID: h.ExportID, Format: string(h.Format), Created: act(h.Author, h.CreatedAt), OutOfReach: h.ByCommand,
				Downloads: pluck(h.Downloads, func(d models.ExportDownload) ReceiptAct { return act(d.Actor, d.At) }),
			}
		})
	}
	return err
}

// purgeAt returns when the files of a user who is erased at that time leave storage.
func (s *Service) purgeAt(workspace *models.Workspace, r *models.Request, erasedAt time.Time) time.Time {
	days := s.Config.FilePurgeDays
	if workspace.FilePurgeDays != nil {
		days = *workspace.FilePurgeDays
	}
	if r.PurgeNow {
		days = 0
	}
	return byDueDate(erasedAt, erasedAt.AddDate(0, 0, days), r.DueOn)
}

func (s *Service) removeUsers(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	byPurge, now := map[time.Time][]*erasure{}, s.Now()
	for _, e := range erasures {
		if e.person.ID != 0 {
			at := s.purgeAt(workspace, e.request, now)
			byPurge[at] = append(byPurge[at], e)
		}
	}
	for purgeAt, group := range byPurge {
		holdings, err := s.users.Remove(tx, workspace, peopleOf(group), purgeAt)
		if err != nil {
			return err
		}
		for _, e := range group {
			e.findings.Erased = countsOf(holdings[e.person.ID])
		}
	}
	return nil
}

func countsOf(had directory.Holdings) Counts {
	return Counts{Records: 1, Grants: had.Grants, Profiles: had.Profiles, Visits: had.Visits, Notes: had.Notes, Files: had.Files}
}

// removeLeftovers removes a user whom the second look still found.
func (s *Service) removeLeftovers(tx *database.Tx, workspace *models.Workspace, r *models.Request) error {
	users, err := s.users.Load(tx, workspace, []int64{r.UserID})
	if err != nil || len(users) == 0 {
		return err
	}
	left := []*erasure{{request: r, person: users[0]}}
	if err := s.withdrawExports(tx, workspace, left); err != nil {
		return err
	}
	if err := s.removeUsers(tx, workspace, left); err != nil {
		return err
	}
	return s.forgetRequests(tx, workspace, left)
}

func (s *Service) suppress(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	var hashes [][]byte
	var owners []*erasure
	for _, e := range erasures {
		for _, hash := range e.hashes {
			hashes, owners = append(hashes, hash), append(owners, e)
		}
	}
	return execute(tx, pgx.NamedArgs{
		"workspace": workspace.ID, "hashes": hashes,
		"requests": pluck(owners, (*erasure).requestID), "times": pluck(owners, func(e *erasure) time.Time { return e.at }),
	}, `INSERT INTO suppressions (workspace_id, hash, request_id, erased_at)
		SELECT @workspace, * FROM unnest(@hashes::bytea[], @requests::bigint[], @times::timestamptz[])`)
}

func (e *erasure) requestID() int64 { return e.request.ID }

func (s *Service) markErased(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	for some := range slices.Chunk(erasures, findingsAtOnce) {
		if err := s.storeFindings(tx, some); err != nil {
			return err
		}
	}
	return s.audit(tx, models.SystemCaller(workspace), models.EventErased, "", pluck(erasures, (*erasure).requestID)...)
}

func (s *Service) storeFindings(tx *database.Tx, erasures []*erasure) error {
	ids, findings := pluck(erasures, (*erasure).requestID), make([]string, len(erasures))
	for i, e := range erasures {
		encoded, err := json.Marshal(e.findings)
		if err != nil {
			return err
		}
		findings[i] = string(encoded)
	}
	return execute(tx, pgx.NamedArgs{
		"ids": ids, "findings": findings, "users": pluck(erasures, func(e *erasure) int64 { return e.person.ID }),
		"steps": pluck(erasures, func(e *erasure) stepsState { return e.steps }), "now": s.Now(),
	}, `UPDATE requests SET status = 'running', erased_at = @now, updated_at = @now, erased = done.findings::json, user_id = done.user_id,
			steps = done.steps, closed_at = NULL, ground = '', cause = '', attempts = 0, retry_at = NULL, `+blanked+`
		FROM unnest(@ids::bigint[], @findings::text[], @users::bigint[], @steps::text[]) done (id, findings, user_id, steps) WHERE requests.id = done.id`, blankNotes)
}
