package directory

import (
	"slices"

	"userdesk/models"
)

// draftIndex finds a batch's users by the identifiers that they have at this point in it.
type draftIndex struct {
	bySub, byExternalID map[string]*draft
	byEmail             map[string][]*draft
}

func newDraftIndex(drafts []*draft) draftIndex {
	index := draftIndex{map[string]*draft{}, map[string]*draft{}, map[string][]*draft{}}
	for _, d := range drafts {
		index.add(d, d.User)
	}
	return index
}

func (x draftIndex) add(d *draft, u *models.User) {
	x.bySub[u.Sub] = d
	if u.ExternalID != "" {
		x.byExternalID[u.ExternalID] = d
	}
	if key := models.EmailKey(u.Email); key != "" {
		x.byEmail[key] = append(x.byEmail[key], d)
	}
}

// move files a draft under the identifiers that it is about to have.
func (x draftIndex) move(d *draft, after *models.User) {
	delete(x.byExternalID, d.User.ExternalID)
	if key := models.EmailKey(d.User.Email); key != "" {
		x.byEmail[key] = slices.DeleteFunc(x.byEmail[key], func(other *draft) bool { return other == d })
	}
	x.add(d, after)
}

// match returns the user that a write is about, or nil for a new one: by sub, then external id, then email.
func (b *batch) match(written *models.User) (*draft, error) {
	if b.target != nil {
		return b.index.bySub[b.target.Sub], nil
	}
	email := models.EmailKey(written.Email)
	switch {
	case written.Sub == "" && written.ExternalID == "" && email == "":
		return nil, models.Invalid("", "A user needs an identifier: a sub, an external id or an email.")
	case b.index.bySub[written.Sub] != nil:
		return b.index.bySub[written.Sub], nil
	case b.index.byExternalID[written.ExternalID] != nil:
		return b.index.byExternalID[written.ExternalID], nil
	case b.suppressed[identifier{idKind, written.Sub}] || b.suppressed[identifier{idKind, written.ExternalID}]:
		return nil, errSuppressed
	case written.Sub != "":
		return nil, nil
	case b.suppressed[identifier{emailKind, email}]:
		// Someone else may share the email, but with no id of theirs this could be the erased person's data.
		return nil, errSuppressed
	}
	var candidates []*draft
	for _, d := range b.index.byEmail[email] {
		// Two different external ids are two people, even with one email.
		if written.ExternalID == "" || d.User.ExternalID == "" {
			candidates = append(candidates, d)
		}
	}
	switch len(candidates) {
	case 0:
		return nil, nil
	case 1:
		return candidates[0], nil
	}
	ambiguous := &models.Error{
		Kind: models.KindConflict, Code: CodeAmbiguous, Field: "/email",
		Message: "The email is ambiguous: several users have it. Give a sub or an external id as well.",
	}
	for _, d := range candidates {
		ambiguous.Candidates = append(ambiguous.Candidates, d.User.Sub)
	}
	return nil, ambiguous
}
