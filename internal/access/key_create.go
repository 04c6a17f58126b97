package access

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"userdesk/internal/audit"
	"userdesk/internal/database"
	"userdesk/models"
)

const (
	// apiTokenPrefix lets people and secret scanners know a token for one of ours.
	apiTokenPrefix       = "udk_"
	signingSecretPurpose = "api signing secret" //nolint:gosec // It names a derived key, and is not one.
	rsaBits              = 2048
	maxKeyName           = 100
	maxKeyDays           = 3650
)

// KeySpec is what is asked of a new key.
type KeySpec struct {
	Name   string
	Kind   models.KeyKind
	Scopes []models.Scope
	// Days is how long it lasts, and 0 for no expiry.
	Days int
}

// IssuedKey is a new key with its credentials, which cannot be had again. Its JSON is what the command prints.
type IssuedKey struct {
	ID        int64          `json:"id"`
	Name      string         `json:"name,omitempty"`
	Kind      models.KeyKind `json:"kind"`
	Workspace string         `json:"workspace"`
	Scopes    []models.Scope `json:"scopes"`
	ExpiresAt *time.Time     `json:"expires_at,omitempty"`

	Token      string `json:"token,omitempty"`
	AccessKey  string `json:"access_key,omitempty"`
	Secret     string `json:"secret,omitempty"`
	KID        string `json:"kid,omitempty"`
	PrivateKey string `json:"private_key,omitempty"`
}

// Check refuses a key that cannot be made. Errors name the field: name, kind, scopes or days.
func (spec KeySpec) Check() error {
	for _, scope := range spec.Scopes {
		if !slices.Contains(models.Scopes, scope) {
			return models.Invalid("scopes", "There is no scope %q. The scopes are %v.", scope, models.Scopes)
		}
	}
	if err := models.CheckTyped("name", "A key's name", spec.Name, maxKeyName); err != nil {
		return err
	}
	switch {
	case !slices.Contains(models.KeyKinds, spec.Kind):
		return models.Invalid("kind", "A key's kind must be token, hmac or jwt.")
	case len(spec.Scopes) == 0:
		return models.Invalid("scopes", "A key needs at least one scope.")
	case spec.Days < 0 || spec.Days > maxKeyDays:
		return models.Invalid("days", "A key that expires must last from 1 to %d days.", maxKeyDays)
	}
	return nil
}

// Create makes a key in the caller's workspace.
func (k *Keys) Create(ctx context.Context, caller models.Caller, spec KeySpec) (*IssuedKey, error) {
	if err := spec.Check(); err != nil {
		return nil, err
	}
	key := &models.APIKey{
		WorkspaceID: caller.Workspace.ID, Name: strings.TrimSpace(spec.Name), Kind: spec.Kind, Author: caller.Actor,
		Scopes: slices.DeleteFunc(slices.Clone(models.Scopes), func(scope models.Scope) bool { return !slices.Contains(spec.Scopes, scope) }),
	}
	if spec.Days > 0 {
		key.ExpiresAt = new(k.Now().Truncate(time.Second).AddDate(0, 0, spec.Days))
	}
	issued := &IssuedKey{Name: key.Name, Kind: key.Kind, Workspace: caller.Workspace.Key, Scopes: key.Scopes, ExpiresAt: key.ExpiresAt}
	if err := k.makeCredentials(key, issued); err != nil {
		return nil, err
	}
	err := k.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := tx.Create(key).Error; database.HasCode(err, database.UniqueViolation) {
			return &models.Error{Kind: models.KindConflict, Field: "name", Message: "A key already has this name. Choose another, or revoke that key first."}
		} else if err != nil {
			return err
		}
		issued.ID = key.ID
		return k.Audit.Record(tx.DB, caller, audit.Event{Action: "key.created", Subject: models.SubjectKey, SubjectID: key.ID, Detail: string(key.Kind)})
	})
	if err != nil {
		return nil, err
	}
	return issued, nil
}

// makeCredentials fills in what the holder gets, and what is kept to check it by.
func (k *Keys) makeCredentials(key *models.APIKey, issued *IssuedKey) error {
	secret := strings.ToLower(rand.Text() + rand.Text())
	switch key.Kind {
	case models.KeyToken:
		issued.Token = apiTokenPrefix + secret
		key.Handle, key.Hint = tokenHandle(issued.Token), apiTokenPrefix+"…"+secret[len(secret)-4:]
	case models.KeyHMAC:
		issued.AccessKey, issued.Secret = uuid.NewString(), secret
		key.Handle, key.Hint, key.Verifier = issued.AccessKey, issued.AccessKey, k.Keyring.Seal(signingSecretPurpose, []byte(secret))
	case models.KeyJWT:
		pair, err := rsa.GenerateKey(rand.Reader, rsaBits)
		if err != nil {
			return err
		}
		private, err := x509.MarshalPKCS8PrivateKey(pair)
		if err != nil {
			return err
		}
		issued.KID, issued.PrivateKey = uuid.NewString(), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
		key.Handle, key.Hint, key.Verifier = issued.KID, issued.KID, x509.MarshalPKCS1PublicKey(&pair.PublicKey)
	}
	return nil
}
