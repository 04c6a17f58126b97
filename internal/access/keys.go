package access

import (
	"context"
	"time"

	"userdesk/internal/audit"
	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/models"
)

// Keys manages API keys, checks the requests that carry them, and counts what they use.
type Keys struct {
	*core.Env
}

// NewKeys returns the key service, with its sweep registered.
func NewKeys(env *core.Env) *Keys {
	k := &Keys{Env: env}
	env.Jobs.Sweep("forget nonces and quotas", 5*time.Minute, k.forgetSpent)
	return k
}

// List returns a workspace's keys, newest first, with the revoked ones last.
func (k *Keys) List(ctx context.Context, workspace *models.Workspace) ([]models.APIKey, error) {
	var keys []models.APIKey
	err := k.DB.Gorm(ctx).Where("workspace_id = ?", workspace.ID).Order("revoked_at IS NOT NULL, id DESC").Find(&keys).Error
	return keys, err
}

// Revoke ends a key for good, from the next request on every node. Doing it again changes nothing.
func (k *Keys) Revoke(ctx context.Context, caller models.Caller, id int64) error {
	if err := k.DB.Gorm(ctx).Take(&models.APIKey{}, "id = ? AND workspace_id = ?", id, caller.Workspace.ID).Error; err != nil {
		return database.OrNotFound(err, "key")
	}
	return k.DB.Transact(ctx, func(tx *database.Tx) error {
		revoked := tx.Exec("UPDATE api_keys SET revoked_at = ?, verifier = NULL WHERE id = ? AND revoked_at IS NULL", k.Now(), id)
		if revoked.RowsAffected == 0 {
			return revoked.Error
		}
		return k.Audit.Record(tx.DB, caller, audit.Event{Action: "key.revoked", Subject: models.SubjectKey, SubjectID: id})
	})
}

// RecordRead audits that a key was given that many users. An hour of its reads makes one entry.
func (k *Keys) RecordRead(ctx context.Context, key *models.APIKey, users int) error {
	if users == 0 {
		return nil
	}
	return k.Audit.Tally(k.DB.Gorm(ctx), key.Caller(), audit.Event{Action: "user.read", Subject: models.SubjectUser, Count: int64(users)})
}

func (k *Keys) forgetSpent(ctx context.Context) error {
	if err := k.DB.Gorm(ctx).Exec("DELETE FROM api_nonces WHERE expires_at < ?", k.Now()).Error; err != nil {
		return err
	}
	return k.DB.Gorm(ctx).Exec("DELETE FROM api_quotas WHERE resets_at < ?", k.Now()).Error
}
