package privacy

import (
	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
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
	FROM requests JOIN unnest(@keys::text[], @places::bigint[]) erased (key, place)
		ON key = CASE WHEN unmatched_key LIKE '%@%' THEN lower(identifier) ELSE unmatched_key END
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
		for _, identifier := range []string{e.person.Sub, e.person.ExternalID, e.person.Email, e.person.AlternateEmail} {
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
