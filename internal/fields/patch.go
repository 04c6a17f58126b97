package fields

import (
	"maps"
	"time"

	"userdesk/models"
)

// Patch is a checked change to one user: the fields that a write brings, and no others. The zero value changes nothing.
type Patch struct {
	// Origin is set by the importer.
	Origin Origin

	values  models.User
	present Set
	// attributes and profiles merge by name; "null" removes one.
	attributes, profiles map[string]models.JSON
	grants               []models.Grant
	revoked              []string
}

// Origin names the row of a file that a patch came from. A user whom row N of a file changed last is not
// changed by rows up to N of that same file again, so a file that has one person twice can be repeated too.
type Origin struct {
	// File is a digest of the content and of all that affects how it is read; 0 means no file.
	File int64
	Row  int64
}

// Covers reports whether a user last written from o has already had the row other.
func (o Origin) Covers(other Origin) bool {
	return other.File != 0 && o.File == other.File && other.Row <= o.Row
}

// Values returns what the patch sets in the standard fields, for reading only. Custom fields and grants are not in it.
func (p *Patch) Values() *models.User { return &p.values }

// Has reports whether the patch sets or clears a standard field as a whole.
func (p *Patch) Has(f *Field) bool { return p.present.Has(f) }

// Apply changes u, sharing nothing that it changes with earlier copies of u. New grants are created at now.
// A user's sub never changes, and created_at cannot be cleared. TOTP secrets arrive in clear, for the caller to seal.
func (p *Patch) Apply(u *models.User, now time.Time) {
	for _, f := range Standard {
		if p.present.Has(f) && f != Sub && (f != CreatedAt || !p.values.CreatedAt.IsZero()) {
			f.copy(u, &p.values)
		}
	}
	u.CustomAttributes = mergeMembers(u.CustomAttributes, p.attributes)
	u.Profiles = mergeMembers(u.Profiles, p.profiles)
	u.Grants = p.mergeGrants(u.Grants, now)
}

func mergeMembers(object models.JSON, changes map[string]models.JSON) models.JSON {
	if len(changes) == 0 {
		return object
	}
	if object == "" {
		return objectOf(changes)
	}
	members := maps.Collect(Members(object))
	maps.Copy(members, changes)
	return objectOf(members)
}

// Changed returns the standard fields in which two states of a user differ.
func Changed(before, after *models.User) []*Field {
	var changed []*Field
	for _, f := range Standard {
		if !f.Same(before, after) {
			changed = append(changed, f)
		}
	}
	return changed
}
