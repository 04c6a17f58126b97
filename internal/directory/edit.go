package directory

import (
	"context"
	"encoding/hex"
	"slices"

	"userdesk/internal/database"
	"userdesk/internal/fields"
	"userdesk/models"
)

// Update applies a patch to the user whose sub or external id is id, and returns them. It never creates one.
func (s *Service) Update(ctx context.Context, caller models.Caller, id string, patch *fields.Patch) (*models.User, error) {
	return s.edit(ctx, caller, id, "user.updated", "", func(u *models.User) (*fields.Patch, error) {
		if sub := patch.Values().Sub; sub != "" && sub != u.Sub {
			return nil, models.Invalid(fields.Sub.Pointer, "A user's sub cannot be changed.")
		}
		return patch, nil
	})
}

// Version identifies the present value of one of a user's fields, without giving it away.
func (s *Service) Version(u *models.User, f *fields.Field) string {
	cell, _ := f.Cell(u, u.UpdatedAt)
	return hex.EncodeToString(s.Keyring.Hash("field version", u.Sub, f.Pointer, cell)[:12])
}

// Correct is Update for one field, whose Version was seen. If someone changed that field meanwhile, the error has CodeStale.
func (s *Service) Correct(ctx context.Context, caller models.Caller, id string, f *fields.Field, seen string, patch *fields.Patch) (*models.User, error) {
	return s.edit(ctx, caller, id, "user.updated", auditName(f), func(u *models.User) (*fields.Patch, error) {
		wanted := *u
		patch.Apply(&wanted, u.UpdatedAt)
		// The same form sent twice finds its own value there, which is no conflict.
		if present := s.Version(u, f); present != seen && present != s.Version(&wanted, f) {
			return nil, &models.Error{
				Kind: models.KindConflict, Code: CodeStale, Field: f.Pointer,
				Message: "Someone else changed this field while you were editing it.",
			}
		}
		return patch, nil
	})
}

// AddGrant gives a user a grant, and returns it as stored. The same grant again is not doubled.
func (s *Service) AddGrant(ctx context.Context, caller models.Caller, id string, grant models.Grant) (*models.Grant, error) {
	patch := &fields.Patch{}
	if err := patch.AddGrant(&grant); err != nil {
		return nil, err
	}
	user, err := s.edit(ctx, caller, id, "grant.added", "", func(*models.User) (*fields.Patch, error) { return patch, nil })
	if err != nil {
		return nil, err
	}
	return &user.Grants[fields.FindGrant(user.Grants, &grant)], nil
}

// RevokeGrant takes a grant from a user.
func (s *Service) RevokeGrant(ctx context.Context, caller models.Caller, id, grantID string) error {
	_, err := s.edit(ctx, caller, id, "grant.revoked", "", func(u *models.User) (*fields.Patch, error) {
		if !slices.ContainsFunc(u.Grants, func(g models.Grant) bool { return g.ID == grantID }) {
			return nil, models.NotFound("grant")
		}
		patch := &fields.Patch{}
		patch.RevokeGrant(grantID)
		return patch, nil
	})
	return err
}

// edit sends one user through the write path, with the patch that change makes of their present state.
func (s *Service) edit(ctx context.Context, caller models.Caller, id, action, detail string, change func(*models.User) (*fields.Patch, error)) (user *models.User, err error) {
	err = s.DB.Transact(ctx, func(tx *database.Tx) error {
		if user, err = s.lockUser(tx, caller.Workspace, id); err != nil {
			return err
		}
		patch, err := change(user)
		if err != nil {
			return err
		}
		results, err := s.writeTo(tx, caller.Workspace, []*fields.Patch{patch}, user)
		switch {
		case err != nil:
			return err
		case results[0].Err != nil:
			return results[0].Err
		case results[0].Outcome == Unchanged:
			return nil
		}
		user = results[0].User
		return s.record(tx.DB, caller, action, user.ID, detail)
	})
	return user, err
}

// lockUser is Get under the write lock, so that the user is neither changed nor erased before tx ends.
func (s *Service) lockUser(tx *database.Tx, workspace *models.Workspace, id string) (*models.User, error) {
	if err := lockWorkspace(tx, workspace); err != nil {
		return nil, err
	}
	users, err := s.LookupIn(tx, workspace, Identifiers{Subs: []string{id}, ExternalIDs: []string{id}})
	if err != nil {
		return nil, err
	}
	return preferSub(users, id)
}

// lockUnrestricted is lockUser for adding to what a user owns, which a restriction forbids.
func (s *Service) lockUnrestricted(tx *database.Tx, workspace *models.Workspace, id string) (*models.User, error) {
	user, err := s.lockUser(tx, workspace, id)
	if err == nil && user.Restricted() {
		return nil, errRestricted
	}
	return user, err
}
