package privacy

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

const (
	// MaxIdentifiers is the most people that can be named at once.
	MaxIdentifiers = 10_000
	// maxIdentifierLength allows for the longest email.
	maxIdentifierLength = 320
	maxCandidates       = 100
)

// Outcome is what an identifier turned out to name.
type Outcome string

// The outcomes. Only the first two get a request.
const (
	Matched     Outcome = "matched"
	Unmatched   Outcome = "unmatched"
	Ambiguous   Outcome = "ambiguous"
	AlreadyOpen Outcome = "already_open"
	// Repeated names someone whom an earlier identifier in the same list named.
	Repeated Outcome = "repeated"
)

// Match is one identifier and whom it names.
type Match struct {
	Identifier string
	Outcome    Outcome
	// Users is everyone whom it could mean.
	Users []*models.User
	// Namesakes have an unmatched email as their alternate one. Only Review looks for them.
	Namesakes []*models.User
	// OpenID is the erasure that is already open.
	OpenID int64

	byIDOnly bool
}

// User returns the one user that the identifier names, or nil.
func (m *Match) User() *models.User {
	if len(m.Users) != 1 {
		return nil
	}
	return m.Users[0]
}

func (m *Match) userID() int64 {
	if user := m.User(); user != nil {
		return user.ID
	}
	return 0
}

// key is the form in which two identifiers that match nobody are compared.
func (m *Match) key() string {
	if sub, ok := fields.ParseSub(m.Identifier); ok {
		return sub
	}
	if looksLikeEmail(m.Identifier) {
		return models.EmailKey(m.Identifier)
	}
	return m.Identifier
}

// refusal says why the identifier cannot get a request, and is nil if it can.
func (m *Match) refusal() error {
	switch m.Outcome {
	case AlreadyOpen:
		return &models.Error{Kind: models.KindConflict, Code: CodeAlreadyOpen, Field: "user", Message: "An erasure request is already open for this person."}
	case Ambiguous:
		refusal := &models.Error{
			Kind: models.KindConflict, Code: directory.CodeAmbiguous, Field: "user",
			Message: "Several users have this email or id, so it is not clear who is meant. Name one of them by their sub.",
		}
		for _, user := range m.Users[:min(len(m.Users), maxCandidates)] {
			refusal.Candidates = append(refusal.Candidates, user.Sub)
		}
		return refusal
	default:
		return nil
	}
}

func looksLikeEmail(text string) bool {
	local, domain, _ := strings.Cut(strings.TrimSpace(text), "@")
	return local != "" && domain != ""
}

// standIn is the person behind an identifier that matches nobody.
func standIn(identifier string) *models.User {
	person := &models.User{ExternalID: identifier}
	if looksLikeEmail(identifier) {
		person.Email = strings.TrimSpace(identifier)
	}
	return person
}

// everyReading returns an identifier as each thing that it could be.
func everyReading(identifier string) directory.Identifiers {
	ids := directory.IdentifiersOf(standIn(identifier))
	ids.Subs = []string{identifier}
	return ids
}

func newMatches(identifiers []string, byIDOnly bool) ([]Match, error) {
	if len(identifiers) > MaxIdentifiers {
		return nil, &models.Error{Kind: models.KindTooLarge, Field: "user", Message: "That is more than the limit of 10,000 identifiers at a time."}
	}
	matches := make([]Match, len(identifiers))
	for i, identifier := range identifiers {
		if strings.TrimSpace(identifier) == "" || models.CheckText("", identifier, maxIdentifierLength) != nil {
			return nil, models.Invalid("user", "Name the person by a sub, an external id or an email, of 1 to %d characters.", maxIdentifierLength)
		}
		matches[i] = Match{Identifier: identifier, byIDOnly: byIDOnly}
	}
	if len(matches) == 0 {
		return nil, models.Invalid("user", "Name at least one person, by a sub, an external id or an email.")
	}
	return matches, nil
}

// Preview says whom each identifier names, and so what OpenAll would do.
func (s *Service) Preview(ctx context.Context, workspace *models.Workspace, kind models.RequestType, identifiers []string) ([]Match, error) {
	matches, err := newMatches(identifiers, false)
	if err := cmp.Or(Types.check("type", string(kind)), err); err != nil {
		return nil, err
	}
	return matches, s.DB.Snapshot(ctx, func(tx *database.Tx) error { return s.sortOut(tx, workspace, kind, matches) })
}

func (s *Service) sortOut(tx *database.Tx, workspace *models.Workspace, kind models.RequestType, matches []Match) error {
	if err := s.resolve(tx, workspace, matches); err != nil {
		return err
	}
	if kind == models.RequestErasure {
		if err := s.markOpen(tx, workspace, matches); err != nil {
			return err
		}
	}
	seenUsers, seenKeys := map[int64]bool{}, map[string]bool{}
	for i := range matches {
		switch m := &matches[i]; {
		case m.Outcome == Matched && !seenUsers[m.userID()]:
			seenUsers[m.userID()] = true
		case m.Outcome == Unmatched && !seenKeys[m.key()]:
			seenKeys[m.key()] = true
		case m.Outcome == Matched || m.Outcome == Unmatched:
			m.Outcome = Repeated
		}
	}
	return nil
}

// resolve fills in whom each identifier names. A sub settles it; anything else that fits two people is ambiguous.
func (s *Service) resolve(tx *database.Tx, workspace *models.Workspace, matches []Match) error {
	var ids directory.Identifiers
	for _, m := range matches {
		ids.ExternalIDs = append(ids.ExternalIDs, m.Identifier)
		if !m.byIDOnly {
			ids.Emails = append(ids.Emails, m.Identifier)
		}
	}
	ids.Subs = ids.ExternalIDs
	users, err := s.users.LookupIn(tx, workspace, ids)
	if err != nil {
		return err
	}
	bySub, byExternalID, byEmail := map[string]*models.User{}, map[string]*models.User{}, map[string][]*models.User{}
	for _, u := range users {
		email := models.EmailKey(u.Email)
		bySub[u.Sub], byExternalID[u.ExternalID], byEmail[email] = u, u, append(byEmail[email], u)
	}
	for i := range matches {
		m := &matches[i]
		if !m.byIDOnly {
			m.Users = slices.Clip(byEmail[models.EmailKey(m.Identifier)])
		}
		if u := byExternalID[m.Identifier]; u != nil && !slices.Contains(m.Users, u) {
			m.Users = append(m.Users, u)
		}
		if sub, ok := fields.ParseSub(m.Identifier); ok && bySub[sub] != nil {
			m.Users = []*models.User{bySub[sub]}
		}
		m.Outcome = []Outcome{Unmatched, Matched, Ambiguous}[min(len(m.Users), 2)]
	}
	return nil
}

// markOpen finds the erasures that are open for these people. One that has erased its
// person but still waits for exports or other systems is known only by its suppression.
func (s *Service) markOpen(tx *database.Tx, workspace *models.Workspace, matches []Match) error {
	userIDs, keys := make([]int64, len(matches)), make([]string, len(matches))
	var hashes [][]byte
	var hashPlaces []int
	for i, m := range matches {
		userIDs[i], keys[i] = m.userID(), m.key()
		if m.Outcome == Unmatched {
			for _, hash := range s.users.SuppressionHashes(workspace, everyReading(m.Identifier)) {
				hashes, hashPlaces = append(hashes, hash), append(hashPlaces, i+1)
			}
		}
	}
	var place int
	var id int64
	return eachRow(tx, `SELECT place, id FROM unnest(@users::bigint[]) WITH ORDINALITY wanted (user_id, place), LATERAL (
			SELECT id FROM requests WHERE `+isOpenErasure+` AND user_id <> 0 AND user_id = wanted.user_id OFFSET 0) found
		UNION ALL SELECT place, id FROM unnest(@keys::text[]) WITH ORDINALITY wanted (key, place), LATERAL (
			SELECT id FROM requests WHERE `+isOpenErasure+` AND workspace_id = (SELECT @workspace::bigint) AND unmatched_key <> '' AND unmatched_key = key OFFSET 0) found
		UNION ALL SELECT place, id FROM unnest(@hashes::bytea[], @places::bigint[]) wanted (hash, place), LATERAL (
			SELECT request_id AS id FROM suppressions WHERE workspace_id = (SELECT @workspace::bigint) AND hash = wanted.hash
				AND (SELECT closed_at IS NULL FROM requests WHERE id = request_id) OFFSET 0) found`,
		pgx.NamedArgs{"workspace": workspace.ID, "users": userIDs, "keys": keys, "hashes": hashes, "places": hashPlaces},
		[]any{&place, &id}, func() {
			if m := &matches[place-1]; m.Outcome != Ambiguous {
				m.Outcome, m.OpenID = AlreadyOpen, id
			}
		})
}
