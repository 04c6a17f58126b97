package blob

import (
	"bytes"

	"filippo.io/age"

	"userdesk/internal/keyring"
)

// Both are part of the stored format.
const (
	stanzaType = "userdesk"
	keyPurpose = "blob"
)

// Envelope is the age recipient and identity of one file. It seals the file's own random key
// together with its storage key, so that a file copied over another is refused, not served.
type Envelope struct {
	Keys *keyring.Keyring
	Key  string
}

// Wrap implements age.Recipient.
func (e Envelope) Wrap(fileKey []byte) ([]*age.Stanza, error) {
	body := e.Keys.Seal(keyPurpose, append(e.label(), fileKey...))
	return []*age.Stanza{{Type: stanzaType, Body: body}}, nil
}

// Unwrap implements age.Identity.
func (e Envelope) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if len(stanzas) == 1 && stanzas[0].Type == stanzaType {
		plain, err := e.Keys.Open(keyPurpose, stanzas[0].Body)
		if fileKey, ours := bytes.CutPrefix(plain, e.label()); err == nil && ours {
			return fileKey, nil
		}
	}
	return nil, age.ErrIncorrectIdentity
}

func (e Envelope) label() []byte { return []byte(e.Key + "\x00") }
