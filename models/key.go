package models

import (
	"slices"
	"time"
)

// KeyKind is how a key's holder proves that they have it.
type KeyKind string

// The kinds of key.
const (
	// KeyToken is sent with each request: to our API, and to those of Croct, MoEngage and OpenReplay.
	KeyToken KeyKind = "token"
	// KeyHMAC signs each request to Zephr's API.
	KeyHMAC KeyKind = "hmac"
	// KeyJWT signs the tokens of Authgear's API.
	KeyJWT KeyKind = "jwt"
)

// KeyKinds lists them all.
var KeyKinds = []KeyKind{KeyToken, KeyHMAC, KeyJWT}

// Scope is something that a key may do. No scope includes another.
type Scope string

// The scopes.
const (
	ScopeRead    Scope = "users:read"
	ScopeWrite   Scope = "users:write"
	ScopeExport  Scope = "users:export"
	ScopeErase   Scope = "users:erase"
	ScopeSecrets Scope = "users:secrets"
)

// Scopes lists them all.
var Scopes = []Scope{ScopeRead, ScopeWrite, ScopeExport, ScopeErase, ScopeSecrets}

// APIKey lets a program into one workspace.
type APIKey struct {
	ID          int64
	WorkspaceID int64
	// Workspace is loaded when the key authenticates a request.
	Workspace *Workspace
	Name      string
	Kind      KeyKind
	Scopes    []Scope `gorm:"serializer:json"`
	// Handle is what a request names the key by: a token's SHA-256, an access key, or a kid.
	Handle string
	// Hint lets an admin tell which key a program holds, and is of no use to anyone else.
	Hint string
	// Verifier is the encrypted signing secret, or the public half of a JWT pair.
	Verifier   []byte
	Author     Actor `gorm:"embedded;embeddedPrefix:author_"`
	CreatedAt  time.Time
	ExpiresAt  *time.Time
	LastUsedAt *time.Time
	RevokedAt  *time.Time
}

// Has reports whether the key has a scope.
func (k *APIKey) Has(scope Scope) bool { return slices.Contains(k.Scopes, scope) }

// Expired reports whether the key's time is up.
func (k *APIKey) Expired(now time.Time) bool { return k.ExpiresAt != nil && !now.Before(*k.ExpiresAt) }

// Caller is the key at work in its workspace.
func (k *APIKey) Caller() Caller {
	return Caller{Workspace: k.Workspace, Actor: Actor{Kind: ActorKey, Ref: k.ID}}
}

// Require refuses a key that has none of the scopes.
func (k *APIKey) Require(anyOf ...Scope) error {
	if slices.ContainsFunc(anyOf, k.Has) {
		return nil
	}
	return Errorf(KindForbidden, "This key lacks the scope %s.", anyOf[0]).WithCode("missing_scope")
}
