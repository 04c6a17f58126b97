package fields

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"userdesk/models"
)

// GrantState names the part of a grant that is worked out from the clock, and never stored.
const GrantState = "expiry_state"

// GrantField is one part of a grant. Its name is its key in the record and its column.
type GrantField struct {
	Name  string
	Label string
	// Choices lists the values that it may have, if they are fixed.
	Choices []string

	text func(*models.Grant) *string
	time func(*models.Grant) *time.Time
}

// GrantFields lists the parts of a grant in the record's order.
var GrantFields = []*GrantField{
	{Name: "id", Label: "Grant ID", text: func(g *models.Grant) *string { return &g.ID }},
	{Name: "account_id", Label: "Grant account", text: func(g *models.Grant) *string { return &g.AccountID }},
	{Name: "entitlement_type", Label: "Grant type", Choices: models.EntitlementTypes, text: func(g *models.Grant) *string { return &g.EntitlementType }},
	{Name: "entitlement_id", Label: "Grant entitlement", text: func(g *models.Grant) *string { return &g.EntitlementID }},
	{Name: "product_id", Label: "Grant product", text: func(g *models.Grant) *string { return &g.ProductID }},
	{Name: "start_time", Label: "Grant start", time: func(g *models.Grant) *time.Time { return &g.StartTime }},
	{Name: "end_time", Label: "Grant end", time: func(g *models.Grant) *time.Time { return &g.EndTime }},
	{Name: "created_at", Label: "Grant created", time: func(g *models.Grant) *time.Time { return &g.CreatedAt }},
	{Name: GrantState, Label: "Grant state", Choices: []string{string(models.GrantActive), string(models.GrantPending), string(models.GrantExpired)}},
}

// Pointer is how a filter names this part of any grant.
func (f *GrantField) Pointer() string { return Grants.Member(f.Name) }

// Type is TypeTime or TypeText.
func (f *GrantField) Type() Type {
	if f.time != nil {
		return TypeTime
	}
	return TypeText
}

// FindGrantField returns the part of a grant that a filter's pointer names, or nil.
func FindGrantField(pointer string) *GrantField {
	name, ok := strings.CutPrefix(pointer, Grants.Pointer+"/")
	if i := slices.IndexFunc(GrantFields, func(f *GrantField) bool { return f.Name == name }); ok && i >= 0 {
		return GrantFields[i]
	}
	return nil
}

// ParseGrant reads one grant in the record's shape. Errors name the key at fault, as in "/end_time".
func ParseGrant(raw []byte) (models.Grant, error) {
	value, err := canonical("", raw)
	if err != nil {
		return models.Grant{}, err
	}
	return parseGrant("", value)
}

func parseGrant(pointer string, object models.JSON) (models.Grant, error) {
	var grant models.Grant
	if object[0] != '{' {
		return grant, wrongType(pointer, "a grant object")
	}
	for name, value := range Members(object) {
		at := pointer + "/" + tokenEscaper.Replace(name)
		part := FindGrantField(Grants.Member(name))
		var err error
		switch {
		case part == nil:
			err = models.Invalid(at, "A grant has no field %q.", name)
		case value == "null":
		case value[0] != '"':
			err = wrongType(at, "text")
		case part.text != nil:
			*part.text(&grant) = TextOf(value)
		case part.time != nil:
			*part.time(&grant), err = ParseTime(at, TextOf(value))
		}
		if err != nil {
			return grant, err
		}
	}
	return grant, checkGrant(pointer, &grant)
}

func checkGrant(pointer string, g *models.Grant) error {
	for _, part := range GrantFields {
		var err error
		if part.text != nil {
			err = models.CheckText(pointer+"/"+part.Name, *part.text(g), MaxIDLength)
		} else if part.time != nil {
			*part.time(g), err = storableTime(pointer+"/"+part.Name, *part.time(g))
		}
		if err != nil {
			return err
		}
	}
	switch {
	case !slices.Contains(models.EntitlementTypes, g.EntitlementType):
		return models.Invalid(pointer+"/entitlement_type", "A grant's entitlement_type must be one of %s.", strings.Join(models.EntitlementTypes, ", "))
	case strings.TrimSpace(g.EntitlementID) == "":
		return models.Invalid(pointer+"/entitlement_id", "A grant needs an entitlement_id.")
	case !g.EndTime.IsZero() && g.EndTime.Before(g.StartTime):
		return models.Invalid(pointer+"/end_time", "A grant's end_time cannot be before its start_time.")
	}
	return nil
}

func (p *Patch) setGrants(array models.JSON) error {
	if array[0] != '[' {
		return wrongType(Grants.Pointer, "a list of grants")
	}
	for object := range Elements(array) {
		grant, err := parseGrant(fmt.Sprintf("%s/%d", Grants.Pointer, len(p.grants)), object)
		if err != nil {
			return err
		}
		p.grants = append(p.grants, grant)
	}
	return nil
}

// AddGrant has the write add a grant, or change the one with its id. It rounds the grant's
// times to what is stored. Errors name the key at fault, as in "/end_time".
func (p *Patch) AddGrant(grant *models.Grant) error {
	if err := checkGrant("", grant); err != nil {
		return err
	}
	p.grants = append(p.grants, *grant)
	return nil
}

// RevokeGrant has the write remove a grant.
func (p *Patch) RevokeGrant(id string) { p.revoked = append(p.revoked, id) }

// FindGrant returns the position of the held grant that writing g would land on, or -1:
// the one with its id or, if it brings none, the one with the same terms.
func FindGrant(held []models.Grant, g *models.Grant) int {
	for i := range held {
		if held[i].ID == g.ID || (g.ID == "" && sameTerms(&held[i], g)) {
			return i
		}
	}
	return -1
}

func sameTerms(a, b *models.Grant) bool {
	return a.AccountID == b.AccountID && a.EntitlementType == b.EntitlementType && a.EntitlementID == b.EntitlementID &&
		a.ProductID == b.ProductID && a.StartTime.Equal(b.StartTime) && a.EndTime.Equal(b.EndTime)
}

func (p *Patch) mergeGrants(held []models.Grant, now time.Time) []models.Grant {
	if len(p.grants) == 0 && len(p.revoked) == 0 {
		return held
	}
	merged := slices.DeleteFunc(slices.Clone(held), func(g models.Grant) bool { return slices.Contains(p.revoked, g.ID) })
	for _, grant := range p.grants {
		i := FindGrant(merged, &grant)
		if i < 0 {
			i = len(merged)
			merged = append(merged, models.Grant{ID: grant.ID, CreatedAt: now})
			if grant.ID == "" {
				merged[i].ID = uuid.NewString()
			}
		}
		grant.ID = merged[i].ID
		if grant.CreatedAt.IsZero() {
			grant.CreatedAt = merged[i].CreatedAt
		}
		merged[i] = grant
	}
	return merged
}
