package privacy

import (
	"regexp"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/models"
)

// What an erasure does to each request about its person, given @ids and @now. A ticket reference goes
// with the rest, since people write names into it; its hash still lets an agent find the request.
const (
	blanked    = "identifier = '', unmatched_key = '', ticket = '', note = '', package_key = '', package_sha256 = '', forgotten_at = coalesce(forgotten_at, @now)"
	blankNotes = "UPDATE request_events SET note = '' WHERE request_id = ANY(@ids) AND note <> ''"
)

// otherRequests finds the requests about the same people: by their user, or by an identifier that
// matched nobody at the time and is not also some remaining user's.
const otherRequests = `
	SELECT found.id, place, found.closed_at IS NULL, found.package_key <> ''
	FROM unnest(@users::bigint[]) WITH ORDINALITY erased (user_id, place),
		LATERAL (SELECT * FROM requests WHERE user_id = erased.user_id AND erased.user_id <> 0 AND forgotten_at IS NULL OFFSET 0) found
	UNION ALL
	SELECT id, place, closed_at IS NULL, package_key <> ''
	FROM requests JOIN unnest(@keys::text[], @places::bigint[]) erased (key, place) ON key = unmatched_key
	WHERE workspace_id = @workspace AND unmatched_key <> ''
		AND NOT EXISTS (SELECT FROM users WHERE workspace_id = @workspace AND email_key = key)
		AND NOT EXISTS (SELECT FROM users WHERE workspace_id = @workspace AND external_id <> '' AND external_id = identifier)`

// forgetRequests blanks the people's other requests, and closes those still open: there is nobody left for them to be about.
func (s *Service) forgetRequests(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	var keys []string
	var places []int
	seen := make(map[int64]bool, len(erasures))
	for i, e := range erasures {
		seen[e.request.ID] = true
		for _, identifier := range directory.KnownAs(e.person) {
			if m := (Match{Identifier: identifier}); identifier != "" {
				keys, places = append(keys, m.key()), append(places, i+1)
			}
		}
	}
	var others []int64
	superseded := map[*erasure][]int64{}
	var id, place int64
	var open, packaged bool
	err := eachRow(tx, otherRequests, pgx.NamedArgs{
		"workspace": workspace.ID, "users": pluck(erasures, func(e *erasure) int64 { return e.person.ID }), "keys": keys, "places": places,
	}, []any{&id, &place, &open, &packaged}, func() {
		if seen[id] {
			return
		}
		e := erasures[place-1]
		seen[id], others = true, append(others, id)
		e.findings.Erased.OtherRequests++
		if packaged {
			e.findings.Erased.AccessPackages++
		}
		if open {
			superseded[e] = append(superseded[e], id)
		}
	})
	if err != nil || len(others) == 0 {
		return err
	}
	for e, ids := range superseded {
		err := s.update(tx, models.SystemCaller(workspace), event{kind: models.EventSuperseded, detail: e.request.Reference},
			"status = 'cancelled', closed_at = @now, cause = ''", nil, ids...)
		if err != nil {
			return err
		}
	}
	return execute(tx, pgx.NamedArgs{"ids": others, "now": s.Now()}, "UPDATE requests SET "+blanked+" WHERE id = ANY(@ids)", blankNotes)
}

// typedTexts are the places in the request log where someone else's request can mention a person.
var typedTexts = []struct {
	table, column, condition, blank string
	// ignore is what does not count as a mention.
	ignore *regexp.Regexp
}{
	// A ticket's number is not the user who has that number as their id.
	{"requests", "ticket", "id <> ALL(@own)", "ticket = ''", regexp.MustCompile(`\b\d+\b`)},
	{"requests", "note", "id <> ALL(@own)", "note = ''", nil},
	// Such as their phone number, by which no request can match.
	{"requests", "identifier", "unmatched_key <> '' AND closed_at IS NOT NULL", blanked, nil},
	{"request_events", "note", "request_id <> ALL(@own)", "note = ''", nil},
}

// forgetMentions blanks whatever was typed on other requests and names one of the people.
func (s *Service) forgetMentions(tx *database.Tx, workspace *models.Workspace, erasures []*erasure) error {
	trace := s.users.TraceOf(tx, workspace, peopleOf(erasures))
	args := pgx.NamedArgs{"workspace": workspace.ID, "own": pluck(erasures, (*erasure).requestID), "now": s.Now()}
	for _, place := range typedTexts {
		var texts, naming []string
		var text string
		where := " WHERE workspace_id = @workspace AND " + place.column + " <> '' AND " + place.condition
		if err := eachRow(tx, "SELECT DISTINCT "+place.column+" FROM "+place.table+where, args, []any{&text}, func() { texts = append(texts, text) }); err != nil {
			return err
		}
		for _, text := range texts {
			words := text
			if place.ignore != nil {
				words = place.ignore.ReplaceAllString(text, "")
			}
			if named, err := trace.NamedIn(words); err != nil {
				return err
			} else if named {
				naming = append(naming, text)
			}
		}
		if args["naming"] = naming; len(naming) > 0 {
			if err := execute(tx, args, "UPDATE "+place.table+" SET "+place.blank+where+" AND "+place.column+" = ANY(@naming)"); err != nil {
				return err
			}
		}
	}
	return nil
}
