package privacy

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// CodeAlreadyOpen is the code of the conflict when a person already has an open erasure.
const CodeAlreadyOpen = "already_open"

// Open opens a request about the person whom identifier names: by sub, external id or email. It may name nobody.
// Its conflicts have the code CodeAlreadyOpen, or directory.CodeAmbiguous with the candidates.
func (s *Service) Open(ctx context.Context, caller models.Caller, identifier string, o Opening) (request *models.Request, err error) {
	err = s.open(ctx, caller, []string{identifier}, o, func(matches []Match) error { return matches[0].refusal() },
		func(tx *database.Tx, opened []*models.Request) error {
			request, err = loadRequest(tx.DB, caller.Workspace, opened[0].ID)
			return err
		})
	return request, err
}

// OpenAll opens a request for each identifier that is matched or unmatched, and returns their ids.
// It opens none unless the identifiers still name what the preview with that fingerprint showed.
func (s *Service) OpenAll(ctx context.Context, caller models.Caller, identifiers []string, fingerprint string, o Opening) (ids []int64, err error) {
	err = s.open(ctx, caller, identifiers, o, func(matches []Match) error { return s.checkFingerprint(matches, fingerprint) },
		func(_ *database.Tx, opened []*models.Request) error {
			ids = idsOf(opened)
			return nil
		})
	return ids, err
}

// Fingerprint names the result of a preview.
func (s *Service) Fingerprint(matches []Match) string {
	parts := pluck(matches, func(m Match) string {
		return string(m.Outcome) + " " + strconv.FormatInt(m.userID(), 10) + " " + m.Identifier
	})
	return hex.EncodeToString(s.Keyring.Hash("request preview", parts...))
}

// checkFingerprint refuses matches that are no longer those of the preview.
func (s *Service) checkFingerprint(matches []Match, fingerprint string) error {
	if s.Fingerprint(matches) != fingerprint {
		return conflict("The matches have changed since you checked them. Look through them again, then confirm.")
	}
	return nil
}

func (s *Service) open(ctx context.Context, caller models.Caller, identifiers []string, o Opening,
	accept func([]Match) error, report func(*database.Tx, []*models.Request) error,
) error {
	draft, err := s.Draft(caller, o)
	if err != nil {
		return err
	}
	matches, err := newMatches(identifiers, o.ByIDOnly)
	if err != nil {
		return err
	}
	return s.locked(ctx, caller.Workspace, func(tx *database.Tx) error {
		if err := s.sortOut(tx, caller.Workspace, draft.Type, matches); err != nil {
			return err
		}
		if err := accept(matches); err != nil {
			return err
		}
		opened, err := s.insert(tx, caller.Workspace, draft, slices.DeleteFunc(matches, func(m Match) bool {
			return m.Outcome != Matched && (m.Outcome != Unmatched || o.MatchedOnly)
		}))
		if err != nil {
			return err
		}
		if len(opened) == 0 {
			return models.Invalid("user", "None of these identifiers can get a new request.")
		}
		if err := s.announce(tx, caller, opened); err != nil {
			return err
		}
		return report(tx, opened)
	})
}

// insert stores a copy of draft for each match.
func (s *Service) insert(tx *database.Tx, workspace *models.Workspace, draft *models.Request, matches []Match) ([]*models.Request, error) {
	var requests []*models.Request
	var keys []string
	for _, m := range matches {
		r, key := *draft, ""
		r.Reference, r.UserID, r.Identifier = newReference(), m.userID(), m.Identifier
		if m.Outcome == Unmatched {
			key = m.key()
		}
		requests, keys = append(requests, &r), append(keys, key)
	}
	ids, err := selectIDs(tx, `INSERT INTO requests (workspace_id, reference, type, status, regulation, channel, identity_check, user_id, identifier,
			unmatched_key, ticket, ticket_hash, note, author_kind, author_ref, owner_id, created_at, updated_at, received_on, due_on, run_at, purge_now)
		SELECT @workspace, reference, @type, 'scheduled', @regulation, @channel, @check, user_id, identifier,
			key, @ticket, @ticket_hash, @note, @author_kind, @author_ref, @owner, @now, @now, @received, @due, @run_at, @purge_now
		FROM unnest(@references::text[], @users::bigint[], @identifiers::text[], @keys::text[]) opened (reference, user_id, identifier, key)
		RETURNING id`, pgx.NamedArgs{
		"workspace": workspace.ID, "type": draft.Type, "regulation": draft.Regulation, "channel": draft.Channel, "check": draft.IdentityCheck,
		"ticket": draft.Ticket, "ticket_hash": s.ticketHash(workspace, draft.Ticket), "note": draft.Note,
		"author_kind": draft.Author.Kind, "author_ref": draft.Author.Ref, "owner": draft.OwnerID, "now": draft.CreatedAt,
		"received": draft.ReceivedOn, "due": draft.DueOn, "run_at": draft.RunAt, "purge_now": draft.PurgeNow, "keys": keys,
		"references":  pluck(requests, func(r *models.Request) string { return r.Reference }),
		"users":       pluck(requests, func(r *models.Request) int64 { return r.UserID }),
		"identifiers": pluck(requests, func(r *models.Request) string { return r.Identifier }),
	})
	for i, id := range ids {
		requests[i].ID = id
	}
	return requests, err
}

// announce shows new requests, which share all but their person, on profiles, in the audit log and to the workers.
func (s *Service) announce(tx *database.Tx, caller models.Caller, opened []*models.Request) error {
	first := opened[0]
	if err := s.audit(tx, caller, models.EventOpened, string(first.Type), idsOf(opened)...); err != nil {
		return err
	}
	if first.Type == models.RequestErasure {
		// Marking thousands of users only to delete them a moment later would rewrite all their index entries.
		userIDs, err := selectIDs(tx, "SELECT user_id FROM requests WHERE id = ANY(@ids) AND (@alone OR run_at > @now OR NOT ("+mayStart+"))",
			pgx.NamedArgs{"ids": idsOf(opened), "alone": len(opened) == 1, "now": s.Now()})
		if err != nil {
			return err
		}
		if err := s.users.SetDeleteAt(tx, caller.Workspace, userIDs, first.RunAt); err != nil {
			return err
		}
	}
	if err := s.systems.Notify(tx, caller.Workspace.ID, models.EventRequestOpened, idsOf(opened)...); err != nil {
		return err
	}
	if err := s.remind(tx, caller.Workspace, models.EventRequestAwaitingApproval, idsOf(opened)); err != nil {
		return err
	}
	return s.wake(tx, opened...)
}

// newReference has 60 random bits, and no letter that could be taken for another.
func newReference() string {
	const alphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
	text := make([]byte, 12)
	rand.Read(text)
	for i, b := range text {
		text[i] = alphabet[int(b)%len(alphabet)]
	}
	return "REQ-" + string(text[:6]) + "-" + string(text[6:])
}

func (s *Service) ticketHash(workspace *models.Workspace, ticket string) []byte {
	if ticket = strings.TrimSpace(ticket); ticket == "" {
		return nil
	}
	return s.Keyring.Hash("request ticket", workspace.Key, strings.ToLower(ticket))
}
