package models

import (
	"cmp"
	"time"
)

// Operator is someone who signs in to the console. Operators belong to the installation, not to a workspace.
type Operator struct {
	ID int64
	// Email is in the form that EmailKey gives.
	Email string
	Name  string
	Owner bool
	// Vouched is false while only a workspace's admin, by an invitation, says that the email is this person's.
	Vouched bool
	// PasswordHash is empty for an operator who has only single sign-on.
	PasswordHash string
	// SSOIdentity is the issuer and subject under which the identity provider knows the operator.
	SSOIdentity string `gorm:"column:sso_identity"`
	// SealedTOTP is the second factor's secret, and TOTPStep the time step of the last code used.
	SealedTOTP []byte `gorm:"column:sealed_totp"`
	TOTPStep   int64  `gorm:"column:totp_step"`
	CreatedAt  time.Time
	SignedInAt *time.Time

	// Memberships is loaded only for the list of all operators.
	Memberships []Membership
}

// DisplayName is the name, or else the email.
func (o *Operator) DisplayName() string { return cmp.Or(o.Name, o.Email) }

// HasSecondFactor reports whether signing in takes a code too.
func (o *Operator) HasSecondFactor() bool { return len(o.SealedTOTP) > 0 }

// Caller is the operator at work on the installation, outside any workspace.
func (o *Operator) Caller() Caller { return Caller{Actor: Actor{Kind: ActorOperator, Ref: o.ID}} }

// Membership gives an operator a role in a workspace.
type Membership struct {
	WorkspaceID int64 `gorm:"primaryKey"`
	OperatorID  int64 `gorm:"primaryKey"`
	Role        Role
	// FromGroup marks a role that the identity provider's groups set at each sign-in.
	FromGroup bool

	Workspace *Workspace
	Operator  *Operator
}

// Session is one browser's sign-in. The cookie holds a token, and the row only its hash.
type Session struct {
	ID         int64
	TokenHash  []byte
	OperatorID int64
	// AwaitsCode is true between the password and the second factor, when the session opens nothing.
	AwaitsCode bool
	Address    string
	Device     string
	CreatedAt  time.Time
	LastSeenAt time.Time

	Operator *Operator
}

// LinkKind says what a one-time link does.
type LinkKind string

// The kinds of link.
const (
	LinkSetup      LinkKind = "setup"
	LinkInvitation LinkKind = "invitation"
	LinkReset      LinkKind = "reset"
)

// AccessLink lets whoever holds its token in, once.
type AccessLink struct {
	ID        int64
	Kind      LinkKind
	TokenHash []byte
	// Email is whom an invitation or a reset is for.
	Email string
	// WorkspaceID and Role are what an invitation gives.
	WorkspaceID *int64
	Role        Role
	// CreatedBy is nil for the command line.
	CreatedBy *int64
	ExpiresAt time.Time

	Workspace *Workspace
}
