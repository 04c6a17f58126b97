package models

import "slices"

// Role is what an operator may do in one workspace. Each role includes those before it.
type Role string

// The roles, from least to most.
const (
	RoleViewer  Role = "viewer"
	RoleAgent   Role = "agent"
	RoleManager Role = "manager"
	RoleAdmin   Role = "admin"
)

// Roles lists the roles from least to most.
var Roles = []Role{RoleViewer, RoleAgent, RoleManager, RoleAdmin}

// AtLeast reports whether r includes the role least.
func (r Role) AtLeast(least Role) bool {
	rank := slices.Index(Roles, r)
	return rank >= 0 && rank >= slices.Index(Roles, least)
}

// ActorKind says through which door an action came.
type ActorKind string

// The kinds of actor.
const (
	ActorOperator ActorKind = "operator"
	ActorKey      ActorKind = "key"
	ActorCommand  ActorKind = "command"
	ActorSystem   ActorKind = "system"
)

// Actor is who did something. Tables store it as the columns <prefix>kind and <prefix>ref.
type Actor struct {
	Kind ActorKind
	// Ref is the id of the operator or key, and 0 for the other kinds.
	Ref int64
}

// Caller is an actor at work in one workspace. Guards make it, and services scope and audit by it.
type Caller struct {
	Workspace *Workspace
	Actor     Actor
	// Role is an operator's role. It is empty for a key, which has scopes instead.
	Role Role
}

// CommandCaller is the command line, whose user holds the secret and so may do what an admin may.
func CommandCaller(workspace *Workspace) Caller {
	return Caller{Workspace: workspace, Actor: Actor{Kind: ActorCommand}, Role: RoleAdmin}
}

// SystemCaller is Userdesk itself, acting on a schedule.
func SystemCaller(workspace *Workspace) Caller {
	return Caller{Workspace: workspace, Actor: Actor{Kind: ActorSystem}, Role: RoleAdmin}
}

// SeesContactDetails is false for viewers, who get them masked and cannot sort or filter by them.
func (c Caller) SeesContactDetails() bool { return c.Role != RoleViewer }

// MayExport reports whether an operator may build and download bulk exports.
func (c Caller) MayExport() bool {
	if c.Workspace.ManagersOnlyExport {
		return c.Role.AtLeast(RoleManager)
	}
	return c.Role.AtLeast(RoleAgent)
}
