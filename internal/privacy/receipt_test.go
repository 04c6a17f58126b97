package privacy_test

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"

	"userdesk/internal/keyring"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestReceiptProvesExactlyWhatWasSigned(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddUser(`{"external_id":"ada-1","profiles":{"a":1,"b":2},"grants":[{"entitlement_type":"bundle","entitlement_id":"gold"}]}`)
	d.addFile("ada-1", "a.txt", "a")
	testenv.OK(t, d.Users.AddNote(t.Context(), d.Caller, "ada-1", "A note"))
	d.complete("ada-1", access)
	r := d.complete("ada-1", rightNow)
	document, key := string(must(d.Privacy.SignedReceipt(t.Context(), d.Acme, r.ID))(t)), privacy.PublicKey(d.Keyring)
	receipt := must(privacy.Verify([]byte(document), key))(t)
	testenv.Equal(t, receipt.Erased, privacy.Counts{Records: 1, Grants: 1, Profiles: 2, Notes: 1, Files: 1, AccessPackages: 1, OtherRequests: 1})

	// Another tool's view: sorted keys and no spaces are the canonical form of such plain JSON.
	var parts struct {
		Receipt   map[string]any `json:"receipt"`
		Algorithm string         `json:"algorithm"`
		PublicKey []byte         `json:"public_key"`
		Signature []byte         `json:"signature"`
	}
	testenv.OK(t, json.Unmarshal([]byte(document), &parts))
	rawKey := must(base64.StdEncoding.DecodeString(key))(t)
	testenv.Equal(t, ed25519.Verify(rawKey, must(json.Marshal(parts.Receipt))(t), parts.Signature), true)
	must(privacy.Verify(must(json.MarshalIndent(parts, "", "\t"))(t), key))(t)

	otherKey := privacy.PublicKey(keyring.New("another secret"))
	for name, c := range map[string]struct{ document, key string }{
		"altered count":    {strings.Replace(document, `"grants":1`, `"grants":2`, 1), key},
		"added member":     {strings.Replace(document, `"version"`, `"extra":1,"version"`, 1), key},
		"unsigned member":  {strings.Replace(document, `"algorithm"`, `"extra":1,"algorithm"`, 1), key},
		"repeated member":  {strings.Replace(document, `"grants":1`, `"grants":2,"grants":1`, 1), key},
		"another key":      {document, otherKey},
		"swapped key":      {strings.Replace(document, key, otherKey, 1), otherKey},
		"key that is none": {document, "abc"},
		"cut short":        {document[:len(document)/2], key},
		"empty object":     {"{}", key},
	} {
		if _, err := privacy.Verify([]byte(c.document), c.key); !models.IsKind(err, models.KindInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
