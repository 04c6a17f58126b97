package directory

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"userdesk/internal/fields"
	"userdesk/models"
)

// draft is a user as a batch has them so far.
type draft struct {
	User   *models.User
	Origin fields.Origin
	// stored is the user before the batch, and nil for a new one.
	stored *models.User
	// updatedBy lists the patches that changed the user.
	updatedBy []int
}

// batch works out, in memory, what a list of patches does to the users that they could match.
type batch struct {
	*Service
	workspace *models.Workspace
	patches   []*fields.Patch
	target    *models.User
	now       time.Time
	tallies   *tallies

	drafts     []*draft
	index      draftIndex
	suppressed map[identifier]bool
	results    []Result
}

func (s *Service) newBatch(workspace *models.Workspace, patches []*fields.Patch, now time.Time, tallies *tallies) *batch {
	return &batch{Service: s, workspace: workspace, patches: patches, now: now, tallies: tallies, results: make([]Result, len(patches))}
}

func (b *batch) identifiers() Identifiers {
	var ids Identifiers
	if b.target != nil {
		ids.Subs = []string{b.target.Sub}
	}
	for _, patch := range b.patches {
		values := patch.Values()
		ids.Subs, ids.ExternalIDs = append(ids.Subs, values.Sub), append(ids.ExternalIDs, values.ExternalID)
		if values.Sub == "" && b.target == nil {
			ids.Emails = append(ids.Emails, values.Email)
		}
	}
	return ids
}

func loadDrafts(ctx context.Context, conn *pgx.Conn, workspaceID int64, ids Identifiers) ([]*draft, error) {
	subs, externalIDs, emails := ids.keys()
	formats := append(slices.Clone(wholeRows.formats), pgx.BinaryFormatCode, pgx.BinaryFormatCode)
	rows, _ := conn.Query(ctx, "SELECT "+wholeRows.columns+", u.origin_file, u.origin_row"+matchingUsersSQL,
		pgx.QueryExecModeCacheDescribe, formats, subs, externalIDs, emails, workspaceID)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (*draft, error) {
		user, err := wholeRows.keep(row)
		origin := row.RawValues()[len(wholeRows.decoders):]
		return &draft{User: user, stored: user, Origin: fields.Origin{File: int64Of(origin[0]), Row: int64Of(origin[1])}}, err
	})
}

// decide fills in the results, and leaves in b.drafts only the users that must be stored.
func (b *batch) decide(ctx context.Context, conn *pgx.Conn, stored []*draft) (err error) {
	if b.suppressed, err = b.findSuppressed(ctx, conn); err != nil {
		return err
	}
	if err := b.tallies.loadNames(ctx, conn, b.workspace.ID); err != nil {
		return err
	}
	b.drafts, b.index = stored, newDraftIndex(stored)
	landed := make([]*draft, len(b.patches))
	for i, patch := range b.patches {
		landed[i], b.results[i].Outcome, err = b.apply(i, patch)
		if models.IsKind(err, models.KindInternal) {
			return err
		}
		if err != nil {
			b.results[i] = Result{Outcome: Rejected, Err: models.AsError(err)}
			if b.results[i].Err.Code == codeSuppressed {
				b.results[i].Outcome = Suppressed
			}
		}
	}
	b.drafts = slices.DeleteFunc(b.drafts, func(d *draft) bool { return !b.finish(d) })
	for i, d := range landed {
		if d != nil {
			b.results[i].User = d.User
		}
	}
	return nil
}

func (b *batch) apply(i int, patch *fields.Patch) (*draft, Outcome, error) {
	d, err := b.match(patch.Values())
	if err != nil {
		return nil, Rejected, err
	}
	if d != nil && d.Origin.Covers(patch.Origin) {
		return d, Unchanged, nil
	}
	before := &models.User{}
	if d != nil {
		before = d.User
	}
	after := *before
	patch.Apply(&after, b.now)
	if patch.Has(fields.TOTPs) {
		if err := b.sealTOTPs(before, &after); err != nil {
			return nil, Rejected, err
		}
	}
	if d == nil {
		b.complete(&after, patch.Values().Sub)
	} else if changed, _ := differ(before, &after); !changed {
		return d, Unchanged, nil
	}
	if err := b.check(d, before, &after); err != nil {
		return nil, Rejected, err
	}

	outcome := Updated
	if d == nil {
		d, outcome = &draft{User: before}, Created
		b.drafts = append(b.drafts, d)
	}
	b.index.move(d, &after)
	d.User, d.Origin, d.updatedBy = &after, patch.Origin, append(d.updatedBy, i)
	return d, outcome, nil
}

func (b *batch) complete(u *models.User, sub string) {
	if u.Sub = sub; sub == "" {
		u.Sub = uuid.NewString()
	}
	if u.UpdatedAt = b.now; u.CreatedAt.IsZero() {
		u.CreatedAt = b.now
	}
}

// check refuses a change that may not be stored, and otherwise counts it into the tallies.
func (b *batch) check(d *draft, before, after *models.User) error {
	if before.Restricted() {
		return errRestricted
	}
	if b.bringsBackErased(before, after) {
		return errSuppressed
	}
	if holder := b.index.byExternalID[after.ExternalID]; holder != nil && holder != d {
		return &models.Error{Kind: models.KindConflict, Field: fields.ExternalID.Pointer, Message: "Another user already has this external id."}
	}
	if err := fields.CheckSize(after, len(after.MFA.SealedTOTPs)); err != nil {
		return err
	}
	return b.tallies.move(before, after)
}

func (b *batch) sealTOTPs(before, after *models.User) error {
	stored, err := b.openTOTPs(before)
	if err != nil {
		return err
	}
	written := fields.KeepTOTPs(after.MFA.TOTPs, stored)
	after.MFA.TOTPs = fields.RedactTOTPs(written)
	switch written {
	case stored:
	case after.MFA.TOTPs:
		after.MFA.SealedTOTPs = nil
	default:
		after.MFA.SealedTOTPs = b.Keyring.Seal(totpPurpose, []byte(written))
	}
	return nil
}

// finish sets updated_at, and reports whether the draft must be stored. Patches that cancel out changed nothing.
func (b *batch) finish(d *draft) bool {
	if d.stored == nil || len(d.updatedBy) == 0 {
		return d.stored == nil
	}
	changed, inProfile := differ(d.stored, d.User)
	if inProfile {
		d.User.UpdatedAt = b.now
	}
	if !changed {
		for _, i := range d.updatedBy {
			b.results[i].Outcome = Unchanged
		}
	}
	return changed
}

// differ reports whether anything changed, and whether any of it moves updated_at.
func differ(before, after *models.User) (changed, inProfile bool) {
	changes := fields.Changed(before, after)
	inProfile = !bytes.Equal(before.MFA.SealedTOTPs, after.MFA.SealedTOTPs) ||
		slices.ContainsFunc(changes, func(f *fields.Field) bool { return !f.Is(fields.Quiet) })
	return inProfile || changes != nil, inProfile
}
