package access_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestNoCredentialIsStored(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	for _, kind := range models.KeyKinds {
		issued, err := a.Keys.Create(t.Context(), a.Caller, access.KeySpec{Kind: kind, Scopes: models.Scopes})
		testenv.OK(t, err)
		var row string
		testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT k::text FROM api_keys k WHERE id = ?", issued.ID).Scan(&row).Error)
		secret := issued.Token + issued.Secret + issued.PrivateKey
		// A private key in any encoding is longer than the whole row.
		if strings.Contains(row, secret) || strings.Contains(row, hex.EncodeToString([]byte(secret))) || len(row) > 1100 {
			t.Errorf("a %s key is stored as %s", kind, row)
		}
	}
}

func TestAKeysUseIsRecordedWithoutAFlood(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Advance(a.Now().Truncate(time.Hour).Add(time.Hour).Sub(a.Now()))
	issued, err := a.Keys.Create(t.Context(), a.Caller, access.KeySpec{Kind: models.KeyToken, Scopes: models.Scopes})
	testenv.OK(t, err)
	use := func() time.Time {
		key, err := a.Keys.CheckToken(t.Context(), issued.Token)
		testenv.OK(t, err)
		testenv.OK(t, a.Keys.RecordRead(t.Context(), key, 5))
		keys, err := a.Keys.List(t.Context(), a.Acme)
		testenv.OK(t, err)
		return *keys[0].LastUsedAt
	}
	first := use()
	testenv.Equal(t, use(), first)
	a.Advance(time.Hour)
	testenv.Equal(t, use().Sub(first) >= time.Hour, true)

	var counts []int64
	testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT count FROM audit_entries WHERE action = 'user.read' ORDER BY id").Scan(&counts).Error)
	testenv.Equal(t, counts, []int64{10, 5})
}
