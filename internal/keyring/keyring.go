// Package keyring derives every key that Userdesk uses from the one installation secret.
package keyring

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/crypto/chacha20poly1305"
)

// errForged means that a sealed value was altered, or sealed for another purpose or under another secret.
var errForged = errors.New("the sealed value is not authentic")

// Keyring gives each purpose a key of its own. A purpose is part of the stored
// format: renaming one makes everything sealed or hashed under it unreadable.
type Keyring struct {
	secret  []byte
	derived sync.Map
}

// New returns the keyring of an installation secret.
func New(secret string) *Keyring {
	return &Keyring{secret: []byte(secret)}
}

// Derive returns the 32-byte key for a purpose, which must be a constant. The caller must not change it.
func (k *Keyring) Derive(purpose string) []byte {
	if key, ok := k.derived.Load(purpose); ok {
		return key.([]byte)
	}
	key, err := hkdf.Key(sha256.New, k.secret, nil, "userdesk/"+purpose, chacha20poly1305.KeySize)
	if err != nil {
		panic(err) // Only a key length over 8,160 bytes fails.
	}
	k.derived.Store(purpose, key)
	return key
}

// Fingerprint tells one secret from another, and gives nothing of it away.
func (k *Keyring) Fingerprint() []byte { return k.Derive("fingerprint") }

// Hash returns a keyed hash of the parts. Moving text from one part to the next changes it.
func (k *Keyring) Hash(purpose string, parts ...string) []byte {
	var message []byte
	for _, part := range parts {
		message = append(binary.AppendUvarint(message, uint64(len(part))), part...)
	}
	mac := hmac.New(sha256.New, k.Derive(purpose))
	mac.Write(message)
	return mac.Sum(nil)
}

// Seal encrypts and authenticates plain.
func (k *Keyring) Seal(purpose string, plain []byte) []byte {
	aead := k.aead(purpose)
	nonce := make([]byte, aead.NonceSize(), aead.NonceSize()+len(plain)+aead.Overhead())
	rand.Read(nonce)
	return aead.Seal(nonce, nonce, plain, nil)
}

// Open reverses Seal.
func (k *Keyring) Open(purpose string, sealed []byte) ([]byte, error) {
	aead := k.aead(purpose)
	if len(sealed) < aead.NonceSize() {
		return nil, errForged
	}
	plain, err := aead.Open(nil, sealed[:aead.NonceSize()], sealed[aead.NonceSize():], nil)
	if err != nil {
		return nil, errForged
	}
	return plain, nil
}

// SealJSON is Seal for a value's JSON.
func (k *Keyring) SealJSON(purpose string, value any) ([]byte, error) {
	plain, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	return k.Seal(purpose, plain), nil
}

// OpenJSON reverses SealJSON.
func (k *Keyring) OpenJSON(purpose string, sealed []byte, into any) error {
	plain, err := k.Open(purpose, sealed)
	if err != nil {
		return fmt.Errorf("open %s: %w", purpose, err)
	}
	return json.Unmarshal(plain, into)
}

// SealToken is Seal with a result that can stand in a URL.
func (k *Keyring) SealToken(purpose string, plain []byte) string {
	return base64.RawURLEncoding.EncodeToString(k.Seal(purpose, plain))
}

// OpenToken reverses SealToken.
func (k *Keyring) OpenToken(purpose, token string) ([]byte, error) {
	sealed, err := base64.RawURLEncoding.Strict().DecodeString(token)
	if err != nil {
		return nil, errForged
	}
	return k.Open(purpose, sealed)
}

func (k *Keyring) aead(purpose string) cipher.AEAD {
	aead, err := chacha20poly1305.NewX(k.Derive(purpose))
	if err != nil {
		panic(err) // Derive always gives the right length.
	}
	return aead
}
