package access

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"gorm.io/gorm"

	"userdesk/models"
)

const (
	// clockSkew is how far a client's clock may be from ours.
	clockSkew = 5 * time.Minute
	// lastUsePrecision keeps a busy key from costing a write on each request.
	lastUsePrecision = time.Minute
)

var errBadKey = models.Errorf(models.KindUnauthorized, "The API key is missing, wrong, expired or revoked.")

func tokenHandle(token string) string {
	hash := sha256.Sum256([]byte(token))
	return hex.EncodeToString(hash[:])
}

// CheckToken returns the live key that a token belongs to, with its workspace.
func (k *Keys) CheckToken(ctx context.Context, token string) (*models.APIKey, error) {
	key, err := k.findLive(ctx, models.KeyToken, tokenHandle(token))
	if err != nil {
		return nil, err
	}
	return key, k.noteUse(ctx, key)
}

// CheckTokenOf is CheckToken for a request that also names its workspace.
func (k *Keys) CheckTokenOf(ctx context.Context, workspaceKey, token string) (*models.APIKey, error) {
	key, err := k.CheckToken(ctx, token)
	if err == nil && key.Workspace.Key != workspaceKey {
		return nil, errBadKey
	}
	return key, err
}

// CheckJWT returns the live key that signed a JWT: RS256, with its kid, an expiry, and its workspace's key in the audience.
func (k *Keys) CheckJWT(ctx context.Context, token string) (*models.APIKey, error) {
	var key *models.APIKey
	var findErr error
	var claims jwt.RegisteredClaims
	_, err := jwt.ParseWithClaims(token, &claims, func(parsed *jwt.Token) (any, error) {
		kid, _ := parsed.Header["kid"].(string)
		if key, findErr = k.findLive(ctx, models.KeyJWT, kid); findErr != nil {
			return nil, findErr
		}
		return x509.ParsePKCS1PublicKey(key.Verifier)
	}, jwt.WithValidMethods([]string{jwt.SigningMethodRS256.Alg()}), jwt.WithExpirationRequired(), jwt.WithIssuedAt(),
		jwt.WithLeeway(clockSkew), jwt.WithTimeFunc(k.Now))
	switch {
	case findErr != nil:
		return nil, findErr
	case err != nil || !slices.Contains(claims.Audience, key.Workspace.Key):
		return nil, errBadKey
	}
	return key, k.noteUse(ctx, key)
}

// Signature is a request as Zephr's clients sign it. Each part is exactly as it was sent.
type Signature struct {
	AccessKey, Timestamp, Nonce, Hash string
	Method, Path, Query               string
	Body                              []byte
	// Legacy is the older scheme, which leaves the query unsigned.
	Legacy bool
}

// Digest is the hash that the holder of secret would send. Despite the scheme's name it is plain SHA-256.
func (s Signature) Digest(secret []byte) string {
	if s.Legacy {
		s.Query = ""
	}
	hash := sha256.Sum256(slices.Concat(secret, s.Body, []byte(s.Path+s.Query+s.Method+s.Timestamp+s.Nonce)))
	return hex.EncodeToString(hash[:])
}

// CheckSignature returns the live key that signed a request, and uses up the nonce.
func (k *Keys) CheckSignature(ctx context.Context, s Signature) (*models.APIKey, error) {
	milliseconds, err := strconv.ParseInt(s.Timestamp, 10, 64)
	signedAt := time.UnixMilli(milliseconds)
	if err != nil || k.Now().Sub(signedAt).Abs() > clockSkew {
		return nil, models.Errorf(models.KindUnauthorized, "The timestamp must be in milliseconds, and within 5 minutes of the server's clock.")
	}
	key, err := k.findLive(ctx, models.KeyHMAC, s.AccessKey)
	if err != nil {
		return nil, err
	}
	if s.Legacy && !key.Workspace.ZephrLegacySignature {
		return nil, models.Errorf(models.KindUnauthorized, "BLAIZE-HMAC-SHA256 is turned off in this workspace. Sign with ZEPHR-HMAC-SHA256.")
	}
	secret, err := k.Keyring.Open(signingSecretPurpose, key.Verifier)
	if err != nil {
		return nil, err
	}
	if subtle.ConstantTimeCompare([]byte(s.Digest(secret)), []byte(s.Hash)) != 1 {
		return nil, models.Errorf(models.KindUnauthorized, "The signature does not match the request.")
	}
	// Kept well past the last moment at which its timestamp passes, as the nodes' clocks differ too.
	if err := k.useNonce(ctx, key, s.Nonce, signedAt.Add(3*clockSkew)); err != nil {
		return nil, err
	}
	return key, k.noteUse(ctx, key)
}

func (k *Keys) useNonce(ctx context.Context, key *models.APIKey, nonce string, until time.Time) error {
	stored := k.DB.Gorm(ctx).Exec("INSERT INTO api_nonces VALUES (?, decode(?, 'hex'), ?) ON CONFLICT DO NOTHING", key.ID, tokenHandle(nonce), until)
	if stored.Error == nil && stored.RowsAffected == 0 {
		return models.Errorf(models.KindUnauthorized, "The nonce has been used before.")
	}
	return stored.Error
}

// findLive asks the database each time, so that revocation works at once on every node.
func (k *Keys) findLive(ctx context.Context, kind models.KeyKind, handle string) (*models.APIKey, error) {
	if !models.Storable(handle) {
		return nil, errBadKey
	}
	var key models.APIKey
	err := k.DB.Gorm(ctx).InnerJoins("Workspace").Take(&key, "handle = ? AND kind = ? AND revoked_at IS NULL", handle, kind).Error
	switch {
	case errors.Is(err, gorm.ErrRecordNotFound) || key.Expired(k.Now()):
		return nil, errBadKey
	case err != nil:
		return nil, err
	}
	return &key, nil
}

func (k *Keys) noteUse(ctx context.Context, key *models.APIKey) error {
	now := k.Now()
	if key.LastUsedAt != nil && now.Sub(*key.LastUsedAt) < lastUsePrecision {
		return nil
	}
	return k.DB.Gorm(ctx).Exec("UPDATE api_keys SET last_used_at = ? WHERE id = ?", now, key.ID).Error
}
