package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestOnlyBulkWritesLetThePendingListGrow(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	limitOfAWrite := func() (limit string) {
		testenv.OK(t, a.DB.Transact(t.Context(), func(tx *database.Tx) error {
			_, err := a.Users.WriteIn(tx, a.Acme, a.Patches(`{"external_id":"ada"}`))
			testenv.OK(t, err)
			return tx.Raw("SHOW gin_pending_list_limit").Scan(&limit).Error
		}))
		return limit
	}
	testenv.OK(t, a.Users.Bulk(t.Context(), func(wrote func(int)) error {
		wrote(20_000) // Enough to start a merge, whose row must not stay.
		testenv.Equal(t, limitOfAWrite(), "64MB")
		return nil
	}))
	testenv.Equal(t, limitOfAWrite(), "4MB")
	var users int
	testenv.OK(t, a.DB.Gorm(t.Context()).Raw("SELECT count(*) FROM users").Scan(&users).Error)
	testenv.Equal(t, users, 1)
	testenv.Equal(t, a.Logs(), "")
}

func TestStreamOfSeveralMegabytesIsWhole(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	long := strings.Repeat("0123456789", 20_000)
	var records []string
	for i := range 20 {
		records = append(records, fmt.Sprintf(`{"external_id":"%d","custom_attributes":{"essay":%q}}`, i, long))
	}
	a.Write(records...)
	whole := 0
	testenv.OK(t, a.DB.Snapshot(t.Context(), func(tx *database.Tx) error {
		return a.Users.Stream(tx, a.Caller, directory.Query{}, fields.All, func(u *models.User) error {
			if fields.TextOf(fields.MemberOf(u.CustomAttributes, "essay")) == long {
				whole++
			}
			return nil
		})
	}))
	testenv.Equal(t, whole, len(records))
}
