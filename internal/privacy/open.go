package privacy

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

// CodeAlreadyOpen is the code of the conflict when a person already has an open erasure.
const CodeAlreadyOpen = "already_open"

// The most characters in a ticket reference and in a note or reason.
const (
	maxTicketLength = 200
	maxNoteLength   = 2000
)

// Opening describes a new request, apart from whom it is about.
type Opening struct {
	Type models.RequestType
	// Regulation is the GDPR by default.
	Regulation models.Regulation
	// ReceivedOn is today by default.
	ReceivedOn    time.Time
	Channel       string
	IdentityCheck string
	Ticket        string
	Note          string
	// RunAt replaces the grace period of an erasure. It is cut short at the due date.
	RunAt time.Time
	// PutOff has an access package wait until someone asks for it, or else until the due date.
	PutOff bool
	// RunNow skips the grace period and purges the user's files at once. Approval and holds still bind.
	RunNow bool
	// GracePromised refuses a request that would start at once, for a caller who was told that it would wait.
	GracePromised bool
	// MatchedOnly has OpenAll pass over identifiers that match nobody.
	MatchedOnly bool
	// ByIDOnly does not read the identifier as an email, for a caller who knows it to be an id.
	ByIDOnly bool
}

// Draft checks an opening and returns the request that it would make, with its due date and start.
func (s *Service) Draft(caller models.Caller, o Opening) (*models.Request, error) {
	now := s.Now()
	r := &models.Request{
		WorkspaceID: caller.Workspace.ID, Type: o.Type, Status: models.RequestScheduled, Regulation: cmp.Or(o.Regulation, models.GDPR),
		Channel: o.Channel, IdentityCheck: o.IdentityCheck, Ticket: o.Ticket, Note: o.Note, Author: caller.Actor,
		CreatedAt: now, UpdatedAt: now, ReceivedOn: models.DayOf(cmp.Or(o.ReceivedOn, now)), RunAt: o.RunAt,
		PurgeNow: o.RunNow && o.Type == models.RequestErasure,
	}
	switch caller.Actor.Kind {
	case models.ActorOperator:
		r.OwnerID = caller.Actor.Ref
	case models.ActorKey:
		r.Channel = cmp.Or(r.Channel, channelAPI)
	}
	if err := cmp.Or(
		Types.check("type", string(r.Type)), Regulations.check("regulation", string(r.Regulation)),
		Channels.checkOptional("channel", r.Channel), IdentityChecks.checkOptional("identity_check", r.IdentityCheck),
		models.CheckTyped("ticket", "The ticket reference", r.Ticket, maxTicketLength), models.CheckTyped("note", "The note", r.Note, maxNoteLength),
	); err != nil {
		return nil, err
	}
	r.DueOn = DueOn(r.Regulation, r.ReceivedOn, false)
	switch {
	case r.ReceivedOn.After(now):
		return nil, models.Invalid("received_on", "The date received cannot be later than today, %s in UTC.", now.Format(time.DateOnly))
	case r.PurgeNow && !mayHasten(caller):
		return nil, errNeedsManager
	case o.RunNow:
		r.RunAt = now
	case r.RunAt.IsZero() && r.Type == models.RequestErasure:
		r.RunAt = now.AddDate(0, 0, caller.Workspace.GraceDays)
	case o.PutOff:
		r.RunAt = r.DueOn
	}
	r.RunAt = byDueDate(now, r.RunAt, r.DueOn)
	if o.GracePromised && !o.RunNow && !r.RunAt.After(now) {
		return nil, conflict("With this date received there is no time for a grace period: the erasure would start at once. Confirm again to go ahead.")
	}
	return r, nil
}

var errNeedsManager = models.Errorf(models.KindForbidden, "Only a manager can erase now. You can schedule the erasure instead.")

func mayHasten(caller models.Caller) bool {
	return caller.Actor.Kind != models.ActorOperator || caller.Role.AtLeast(models.RoleManager)
}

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
