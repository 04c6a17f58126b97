package models

import "time"

// EntitlementTypes lists the kinds of thing that a grant can give.
var EntitlementTypes = []string{"bundle", "entitlement", "meter", "credits"}

// GrantState says where the clock stands in a grant's period.
type GrantState string

// The states of a grant.
const (
	GrantPending GrantState = "pending"
	GrantActive  GrantState = "active"
	GrantExpired GrantState = "expired"
)

// Grant gives a user an entitlement for a period. A zero start or end leaves that side open.
type Grant struct {
	ID              string
	AccountID       string
	EntitlementType string
	EntitlementID   string
	ProductID       string
	StartTime       time.Time
	EndTime         time.Time
	CreatedAt       time.Time
}

// State is the grant's state at now. The period includes its start and excludes its end.
func (g *Grant) State(now time.Time) GrantState {
	switch {
	case !g.EndTime.IsZero() && !now.Before(g.EndTime):
		return GrantExpired
	case now.Before(g.StartTime):
		return GrantPending
	default:
		return GrantActive
	}
}
