package privacy

import (
	"crypto/ed25519"
	"encoding/base64"
	"runtime"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/sync/errgroup"

	"userdesk/internal/keyring"
	"userdesk/models"
)

const algorithm = "Ed25519"

// signedReceipt signs the receipt's canonical form (RFC 8785), so that it still verifies after a tool has reformatted it.
type signedReceipt struct {
	Receipt   jsontext.Value `json:"receipt"`
	Algorithm string         `json:"algorithm"`
	// PublicKey only says which key to ask for. Anyone could put their own here.
	PublicKey []byte `json:"public_key"`
	Signature []byte `json:"signature"`
}

func signingKey(keys *keyring.Keyring) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(keys.Derive("receipt signature"))
}

// PublicKey returns, in base64, the key that checks an installation's receipts.
func PublicKey(keys *keyring.Keyring) string {
	return base64.StdEncoding.EncodeToString(signingKey(keys)[ed25519.SeedSize:])
}

func (s *Service) signAll(receipts []*Receipt) ([]string, error) {
	key, documents := signingKey(s.Keyring), make([]string, len(receipts))
	var signers errgroup.Group
	workers := runtime.GOMAXPROCS(0)
	for first := range workers {
		signers.Go(func() (err error) {
			for i := first; i < len(receipts) && err == nil; i += workers {
				documents[i], err = sign(key, receipts[i])
			}
			return err
		})
	}
	return documents, signers.Wait()
}

func sign(key ed25519.PrivateKey, receipt *Receipt) (string, error) {
	readable, err := json.Marshal(receipt)
	if err != nil {
		return "", err
	}
	canonical := jsontext.Value(readable).Clone()
	if err := canonical.Canonicalize(); err != nil {
		return "", err
	}
	document, err := json.Marshal(signedReceipt{readable, algorithm, key[ed25519.SeedSize:], ed25519.Sign(key, canonical)})
	return string(document) + "\n", err
}

// Verify returns the receipt in document if the holder of publicKey, which is in base64, signed exactly that.
func Verify(document []byte, publicKey string) (*Receipt, error) {
	key, err := base64.StdEncoding.DecodeString(strings.TrimSpace(publicKey))
	if err != nil || len(key) != ed25519.PublicKeySize {
		return nil, models.Invalid("public_key", "The public key is not 32 bytes in base64.")
	}
	var signed signedReceipt
	var receipt Receipt
	if json.Unmarshal(document, &signed, json.RejectUnknownMembers(true)) != nil || signed.Algorithm != algorithm ||
		signed.Receipt.Canonicalize() != nil || json.Unmarshal(signed.Receipt, &receipt) != nil {
		return nil, models.Invalid("receipt", "This is not a Userdesk receipt.")
	}
	if !ed25519.PublicKey(key).Equal(ed25519.PublicKey(signed.PublicKey)) {
		return nil, models.Invalid("receipt", "The receipt was not signed with this key.")
	}
	if !ed25519.Verify(key, signed.Receipt, signed.Signature) {
		return nil, models.Invalid("receipt", "The signature does not match: the receipt was altered.")
	}
	return &receipt, nil
}
